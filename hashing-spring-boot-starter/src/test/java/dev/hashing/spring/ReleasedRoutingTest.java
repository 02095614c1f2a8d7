package dev.hashing.spring;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hashing.fixtures.Http;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.WebApplicationType;
import org.springframework.cloud.client.DefaultServiceInstance;
import org.springframework.cloud.client.loadbalancer.DefaultRequest;
import org.springframework.cloud.client.loadbalancer.Request;
import org.springframework.cloud.client.loadbalancer.RequestData;
import org.springframework.cloud.client.loadbalancer.RequestDataContext;
import org.springframework.context.annotation.Bean;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.util.LinkedMultiValueMap;

/**
 * The {@linkplain Released released} node ids, and the nodes that keys reach. An expected value has
 * one letter for each key: the instance that it reached.
 */
class ReleasedRoutingTest {

  private static final String ROUTE_VARIABLES =
      "org.springframework.cloud.gateway.support.ServerWebExchangeUtils.uriTemplateVariables";

  private static final List<String> KEYS =
      List.of(
          "42", "user-1", "User-1", "a b", "a+b", "a/b", "a=b&c", "jürgen", "鍵", "100%", "%41",
          "%2541");

  private static App app;

  static class Resolver {
    @Bean
    HashKeyResolver resolver() {
      return request -> (String) request.httpRequest().getAttributes().get("for-resolver");
    }
  }

  @BeforeAll
  static void start() {
    Registry registry = new Registry();
    add(registry, "a", "10.0.0.1", 8080, Map.of("pod", "web-0"));
    add(registry, "b", "Orders.Example", 80, Map.of("pod", "Web-1"));
    add(registry, "c", "2001:DB8:0:0:0:0:0:1", 8080, Map.of("pod", "web-2"));
    add(registry, "d", "[::1]", 443, Map.of("pod", "web-3"));
    add(registry, "e", "no-port.example", -1, Map.of());
    app = new App(WebApplicationType.SERVLET, registry, App.ORDERS, Resolver.class);
  }

  private static void add(
      Registry registry, String id, String host, int port, Map<String, String> metadata) {
    registry.put(id, new DefaultServiceInstance(id, "orders", host, port, false, metadata));
  }

  @AfterAll
  static void stop() {
    app.close();
  }

  private static void configure(String settings) {
    app.refresh("hashing.services.orders: {missing-key: reject, " + settings + "}");
    assertThat(app.json("/orders").has("configurationError")).isFalse();
  }

  private static String reached(List<String> keys, Function<String, Request<?>> request) {
    return keys.stream()
        .map(key -> app.choose("orders", request.apply(key)).getInstanceId())
        .collect(Collectors.joining());
  }

  private static Request<?> withAttribute(String name, Object value) {
    return new DefaultRequest<>(
        new RequestDataContext(
            new RequestData(
                HttpMethod.GET,
                URI.create("http://orders/"),
                new HttpHeaders(),
                new LinkedMultiValueMap<>(),
                Map.of(name, value))));
  }

  private static Request<?> carrying(String key, String place) {
    String encoded = Http.encode(key);
    return switch (place) {
      case "header" -> App.keyed(key);
      case "encoded header" -> App.keyed(encoded);
      case "header off the wire" -> App.keyed(new String(key.getBytes(UTF_8), ISO_8859_1));
      case "cookie" -> App.request("http://orders/", "Cookie", "x=1; sid=" + encoded);
      case "quoted cookie" -> App.request("http://orders/", "Cookie", "sid=\"" + encoded + "\"");
      case "query" -> App.request("http://orders/?x=1&k=" + encoded.replace("%20", "+"));
      case "path" -> App.request("http://orders/users/" + encoded + "/cart?x=1");
      case "attribute" -> withAttribute("tenant", key);
      case "bytes" -> withAttribute("tenant", key.getBytes(UTF_8));
      case "route variable" -> withAttribute(ROUTE_VARIABLES, Map.of("id", key));
      case "resolver" -> withAttribute("for-resolver", key);
      default -> throw new IllegalArgumentException(place);
    };
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          header: X-Key             | header              | ceaeeceaccaa | ceaeeceaccda | ceaeeceaccda
          header: x-key             | encoded header      | ceaeeceaccaa | ceabbbaecdab | ceabbbaecdab
          header: X-Key             | header off the wire | ceaeeceaccaa | ceaeeceaccda | ceaeeceaccda
          cookie: sid               | cookie              | ceaeeceaccaa | ceabbbaecdab | ceabbbaecdab
          cookie: sid               | quoted cookie       | ceaeeceaccaa | ceabbbaecdab | ceabbbaecdab
          query: k                  | query               | ceaeeceaccaa | ceaeeceaccda | ceaebbaecdab
          path: "/users/{id}/**"    | path                | ceaeeceaccaa | ceaeeceaccda | ceabbcaecdab
          path: "/{kind}/{id}/cart" | path                | dcedcdaacebb | dcedcdaacedb | dceccdbdbcbc
          path: "/users/{*rest}"    | path                | babecadddbcc | babecadddbdb | babcdabccebd
          whole-path: true          | path                | adddaeaddbcc | adddaeaddbdc | addcbeacaacc
          attribute: tenant         | attribute           | ceaeeceaccaa | ceaeeceaccda | ceaeeceaccda
          attribute: tenant         | bytes               | ceaeeceaccda | ceaeeceaccda | ceaeeceaccda
          path-variable: id         | route variable      | ceaeeceaccaa | ceaeeceaccda | ceaeeceaccda
          header: X-Absent          | resolver            | ceaeeceaccaa | ceaeeceaccda | ceaeeceaccda
          """)
  void keySourcesUnderEachPercentDecoding(
      String source, String place, String all, String url, String none) {
    Map<String, String> released = Map.of("all", all, "url", url, "none", none);
    for (String decoding : List.of("all", "url", "none")) {
      configure(
          "node-id: instance-id, percent-decoding: %s, key: {%s}".formatted(decoding, source));
      assertThat(reached(KEYS, key -> carrying(key, place)))
          .as(decoding)
          .isEqualTo(released.get(decoding));
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          X-Forwarded-For | 1 | 10.0.0.1, 192.0.2.#:555                       | bbacddaadeeb
          X-Forwarded-For | 2 | 192.0.2.#, 10.0.0.1                           | bbacddaadeeb
          Forwarded       | 1 | proto=http;for="[2001:DB8:0:0:0:0:0:#]:80"    | dddaccadcdde
          """)
  void clientAddresses(String header, int proxies, String value, String released) {
    configure(
        "node-id: instance-id, key: {client-address: true, forwarded-header: %s, trusted-proxies: %d}"
            .formatted(header, proxies));
    List<String> numbers = IntStream.rangeClosed(1, 12).mapToObj(Integer::toString).toList();
    assertThat(reached(numbers, n -> App.request("http://orders/", header, value.replace("#", n))))
        .isEqualTo(released);
  }

  @Test
  void theFirstSourceWithAValueWins() {
    configure("node-id: instance-id, key: [header: X-Blank, query: k, header: X-Key]");
    Function<String, Request<?>> request =
        key -> App.request("http://orders/?k=" + Http.encode(key), "X-Blank", " ", "X-Key", "last");
    assertThat(reached(KEYS, request)).isEqualTo("ceaeeceaccaa");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          address      | babaebeceaaa | 10.0.0.1:8080 [2001:db8::1]:8080 [::1]:443 no-port.example:-1 orders.example:80
          instance-id  | ceaeeceaccaa | a b c d e
          metadata:pod | bbbbebecbcaa | Web-1 no-port.example:-1 web-0 web-2 web-3
          """)
  void nodeIds(String source, String released, String ids) {
    configure("key.header: X-Key, node-id: '" + source + "'");
    assertThat(reached(KEYS, App::keyed)).isEqualTo(released);
    assertThat(app.json("/orders").get("nodes").findValuesAsString("id"))
        .containsExactly(ids.split(" "));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          rendezvous                    | babaebeceaaa | b96a291f6015833a
          HRW                           | babaebeceaaa | b96a291f6015833a
          rendezvous-table              | dceaeacdabee | e4e9c0ff9a3e5683
          hrw-table                     | dceaeacdabee | e4e9c0ff9a3e5683
          Rendezvous_Table, slots: 1024 | cdaaedcbcccc | dd06eb8d385b6838
          ring                          | ccecebceddcc | 1e48316538f23df6
          ring, points-per-weight: 7    | bbbaedadddaa | 906a75c548924b54
          nginx                         | bbcdecbaaaec | e7ed9aee3a2ecaf0
          ketama                        | adcacdddaadd | 737b69af91d5eb8a
          weighted-ketama               | adcacdddaadd | 08aec6eed3d8a8c3
          spymemcached                  | adcacdddaadd | 4b35f7d52333bf0c
          dubbo                         | aedacadbbccb | 2e7b5f1ba02db01d
          dubbo, hash-nodes: 8          | cdcdaebebced | d8ef55e2c66cbd8c
          groupcache                    | ebacecaebbdd | 81daddc3edd7e953
          groupcache, replicas: 7       | dbcbecddcdee | f4979dc7e2913c1d
          hash-ring                     | bbbeabdbbded | a6240ea9ead719a9
          weighted-md5-ring             | dddbeddedeee | af914b29954a44f9
          mbrostami                     | edddbaeabaeb | 626fd7d0988bb9ab
          set-consistenthash            | eeceeaaeacdd | 56c1ecc3f86f1e1d
          k98kurz-hrw                   | ededaeccadee | beb5586abda484bb
          """)
  void strategies(String strategy, String released, String fingerprint) {
    configure("key.header: X-Key, strategy: " + strategy);
    assertThat(reached(KEYS, App::keyed)).isEqualTo(released);
    assertThat(app.json("/orders").get("fingerprint").asString()).isEqualTo(fingerprint);
  }
}
