package dev.hashing.spring.internal.config;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.io.ByteArrayResource;

class GatewayChecksTest {
  private static HashingSettings read(String yaml) throws IOException {
    StandardEnvironment environment = new StandardEnvironment();
    new YamlPropertySourceLoader()
        .load("test", new ByteArrayResource(yaml.getBytes(UTF_8)))
        .forEach(environment.getPropertySources()::addFirst);
    return SettingsReader.read(environment, false);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          pin.cookie: "a b"                                       | pin.cookie       | ASCII letters
          pin.cookie: sid, key.cookie: sid                        | pin.cookie       | holds a key
          pin.max-age: 1h, key.header: K                          | pin.max-age      | beside pin.cookie
          pin: {cookie: n, max-age: 10ms}                         | pin.max-age      | 1s or more
          pin.cookie: n, cookies.same-site: loose                 | same-site        | lax, none, strict
          pin.cookie: n, cookies.domain: com                      | cookies.domain   | two or more parts
          pin.cookie: n, cookies.domain: "*.example.test"         | cookies.domain   | two or more parts
          pin.cookie: n, cookies.domain: "example.test:8080"      | cookies.domain   | two or more parts
          pin.cookie: n, cookies.domain: my_host.test             | cookies.domain   | two or more parts
          pin.cookie: n, cookies.path: shop                       | cookies.path     | begins with /
          pin.cookie: n, cookies.path: "/a;Secure"                | cookies.path     | semicolon
          pin.cookie: __Host-n, cookies.domain: example.test      | cookies.domain   | __Host-
          key: {cookie: __Host-n, create: true}, cookies.path: /a | cookies.path     | __Host-
          key.header: K, node-header: "X Node"                    | node-header      | X-Served-By
          key.header: K, node-header: Content-Length              | node-header      | X-Served-By
          """)
  void whatABrowserWouldDropIsRefused(String settings, String property, String fix) {
    assertThatThrownBy(() -> read("hashing.services.shop: {" + settings + "}"))
        .hasMessageContainingAll(property, fix);
  }

  @Test
  void servicesCannotShareAPinThatABrowserWouldSendToBoth() throws IOException {
    String shared = "hashing: {defaults.pin.cookie: node, %s}";
    assertThatThrownBy(() -> read(shared.formatted("services: [shop, cart]")))
        .hasMessageContainingAll("hashing.defaults.pin.cookie", "'shop'", "name of its own");
    assertThatThrownBy(() -> read(shared.formatted("all-services: true")))
        .hasMessageContaining("name of its own");
    assertThat(
            read(shared.formatted("services: {shop.cookies.path: /shop, cart.cookies.path: /cart}"))
                .names())
        .hasSize(2);
  }
}
