package dev.hashing.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hashing.fixtures.Backends;
import dev.hashing.fixtures.Http;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.charset.Charset;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;

/**
 * The nodes that bodies and created cookies reach through a gateway, one letter for each key. They
 * were recorded by running 0.2.0, so a failure means that an upgrade would move keys: fix the code,
 * not the value.
 */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
public abstract class Released020GatewayContract {
  private static final String ORDERS = "hashing.services.orders.";

  private static final List<String> KEYS =
      List.of(
          "42",
          "user-1",
          "User-1",
          "a b",
          "a+b",
          "a/b",
          " a",
          "jürgen",
          "鍵",
          "😀😁😂🤣",
          "%41",
          "%2541");

  private static final List<String> NUMBERS =
      List.of(
          "0",
          "-0",
          "7",
          "42",
          "-42",
          "42.0",
          "42.50",
          "4e1",
          "4E+1",
          "0.1",
          "9007199254740993",
          "123456789012345678901234567890");

  /** Cookies that 0.2.0 created, which browsers may still hold. */
  private static final List<String> COOKIES =
      List.of(
          "67e8bf66-4a2c-4ea6-b7a0-d77461bb032e",
          "aa1d8c9d-2df9-4569-b12c-d512de5203fa",
          "7f19e852-1bc5-4623-b970-ba80f488f366",
          "a61a95a0-c0bd-4242-9f74-c916ab0cfa12",
          "4e80d6aa-dcf5-49df-b309-7ea25661eb4c",
          "59e77df6-b2c9-43c0-a505-7143f6eb1f9a",
          "fb915a4b-d424-4927-bef4-dba4363e16a1",
          "dd345e6f-dec9-43e5-b229-eb6dcc60a00e",
          "a143e158-4780-4156-8ea2-c5d1d1767018",
          "50065844-1e15-44b9-a5c6-d69a7884cb2a",
          "0cf0fe95-8c1e-4d17-8016-4c7e973b56b2",
          "bd3e0260-03b4-418c-87ac-c64239ab4d51");

  @EnableAutoConfiguration
  static class Gateway {}

  private final HttpClient http =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
  private final Backends backends = new Backends("a", "b", "c", "d", "e");
  private Front gateway;

  /** Returns the property under which this gateway lists its routes. */
  protected abstract String routes();

  @BeforeAll
  void start() {
    Map<String, Object> properties = new HashMap<>(backends.asService("orders"));
    properties.put("spring.config.name", "none");
    properties.put(routes() + "[0].id", "orders");
    properties.put(routes() + "[0].uri", "lb://orders");
    properties.put(routes() + "[0].predicates[0]", "Path=/**");
    properties.put("hashing.defaults.node-id", "instance-id");
    properties.put("hashing.defaults.missing-key", "reject");
    gateway = new Front(Gateway.class, properties, context -> {});
  }

  @AfterAll
  void stop() {
    gateway.close();
    backends.close();
  }

  /** Takes settings as {@code NAME=VALUE}, with spaces between them. */
  private void configure(String settings) {
    gateway.change(
        Stream.of(settings.split(" +", -1))
            .map(setting -> setting.split("=", 2))
            .collect(Collectors.toMap(pair -> ORDERS + pair[0], pair -> pair[1])));
  }

  private static String reached(List<String> keys, Function<String, HttpResponse<?>> send) {
    return keys.stream().map(send).map(Http::node).collect(Collectors.joining());
  }

  private HttpResponse<?> post(String json, Charset charset) {
    HttpRequest request =
        Http.request(gateway.port(), "/", "X-Tenant", "acme")
            .header("Content-Type", "application/json;charset=" + charset)
            .POST(HttpRequest.BodyPublishers.ofString(json, charset))
            .build();
    return http.sendAsync(request, HttpResponse.BodyHandlers.ofString()).join();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          key.body=/id                                        | {"id": "#"}                      | UTF-8  | ceaeecaacaaa
          key.body=/id                                        | {"id": "#"}                      | UTF-16 | ceaeecaacaaa
          key.body=/id percent-decoding=url                   | {"id": "#"}                      | UTF-8  | ceaeecaacada
          key.body=/id                                        | {"id": "\\u00e9\\n#"}            | UTF-8  | eabbbdcbcacc
          key.body=/id                                        | {"id": "x#", "id": "#"}          | UTF-8  | ceaeecaacaaa
          key.body=/a~1b/1/c                                  | {"a/b": [{"c": 0}, {"c": "#"}]}  | UTF-8  | ceaeecaacaaa
          key.body=/id key.max-length=3                       | {"id": "#"}                      | UTF-8  | cdeeecaacdaa
          key[0].body=/a key[1].body=/b                       | {"b": "x", "a": "#"}             | UTF-8  | ceaeecaacaaa
          key[0].body=/a key[1].body=/b                       | {"a": ["x"], "b": "#"}           | UTF-8  | ceaeecaacaaa
          key[0].body=/a key[1].body=/b key-mode=all          | {"b": "x", "a": "#"}             | UTF-8  | bbaabaaaeaaa
          key[0].header=X-Tenant key[1].body=/id key-mode=all | {"id": "#"}                      | UTF-8  | cbacaecacbee
          """)
  void bodies(String settings, String body, Charset charset, String released) {
    configure(settings);
    assertThat(reached(KEYS, key -> post(body.replace("#", key), charset))).isEqualTo(released);
  }

  @Test
  void fieldsThatAreNumbers() {
    configure("key.body=/id");
    assertThat(reached(NUMBERS, number -> post("{\"id\": " + number + "}", UTF_8)))
        .isEqualTo("abacbccbdebd");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          key.cookie=route key.create=true                                           | cbddaadebceb
          key[0].header=X-Tenant key[1].cookie=route key[1].create=true key-mode=all | bbdaabccedda
          """)
  void createdCookiesKeepTheirNodesAndAreNotReplaced(String settings, String released) {
    configure(settings);
    Function<String, HttpResponse<?>> send =
        cookie -> {
          HttpResponse<?> answer =
              Http.get(gateway.port(), "/", "Cookie", "route=" + cookie, "X-Tenant", "acme");
          assertThat(answer.headers().allValues("Set-Cookie")).isEmpty();
          return answer;
        };
    assertThat(reached(COOKIES, send)).isEqualTo(released);
  }
}
