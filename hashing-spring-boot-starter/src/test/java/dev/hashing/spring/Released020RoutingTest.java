package dev.hashing.spring;

import static dev.hashing.spring.Released.assertStillHas;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hashing.fixtures.Http;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.cloud.client.loadbalancer.Request;

/**
 * The nodes that keys reach through the {@linkplain Released released} sources that 0.2.0 added. An
 * expected value has one letter for each key. Bodies and created cookies need a gateway, so the
 * consumer apps pin those.
 */
class Released020RoutingTest {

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

  private static App app;

  @BeforeAll
  static void start() {
    Registry registry = Registry.of("a", "b");
    List.of("c", "d", "e").forEach(id -> registry.put(id, Map.of("zone", "east")));
    app = new App(registry, App.ORDERS);
  }

  @AfterAll
  static void stop() {
    app.close();
  }

  private static void configure(String settings) {
    app.refresh(
        "hashing.services.orders: {missing-key: reject, node-id: instance-id, " + settings + "}");
    assertThat(app.describe().get("configurationError")).isNull();
  }

  private static String reached(List<String> keys, Function<String, Request<?>> request) {
    return keys.stream()
        .map(key -> app.choose("orders", request.apply(key)).getInstanceId())
        .collect(Collectors.joining());
  }

  private static Request<?> withToken(String claims) {
    String payload = Base64.getUrlEncoder().withoutPadding().encodeToString(claims.getBytes(UTF_8));
    return App.request("http://orders/", "Authorization", "Bearer e30." + payload + ".c2ln");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          key.claim: sub                        | {"sub": "#"}                           | ceaeecaacaaa
          key.claim: sub, percent-decoding: url | {"sub": "#"}                           | ceaeecaacada
          key.claim: sub                        | {"sub": "\\u00e9\\n#"}                 | eabbbdcbcacc
          key.claim: sub                        | {"sub": "x#", "sub": "#"}              | ceaeecaacaaa
          key.claim: /org/ids/1                 | {"org": {"ids": ["x", "#"]}}           | ceaeecaacaaa
          key.claim: "https://a.test/id"        | {"sub": "x", "https://a.test/id": "#"} | ceaeecaacaaa
          key: {claim: sub, max-length: 3}      | {"sub": "#"}                           | cdeeecaacdaa
          """)
  void claims(String settings, String claims, String released) {
    configure(settings);
    assertThat(reached(KEYS, key -> withToken(claims.replace("#", key)))).isEqualTo(released);
  }

  @Test
  void claimsThatAreNumbers() {
    configure("key.claim: sub");
    assertThat(reached(NUMBERS, number -> withToken("{\"sub\": " + number + "}")))
        .isEqualTo("abacbccbdebd");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          key: [header: X-Tenant, query: k]                                   | cbacaecacbee
          key: [query: k, header: X-Tenant]                                   | cacecadedccc
          key: [query: k, header: X-Absent]                                   | ecbedcdeeadd
          key: [header: X-Absent, query: k, header: X-Tenant]                 | beaedeaaabaa
          key: [{header: X-Tenant, max-length: 2}, {query: k, max-length: 3}] | ceabaebddbdd
          key: [header: X-Tenant, query: k], percent-decoding: none           | cbaedccecdcd
          key: [query: k]                                                     | ceaeecaacaaa
          """)
  void joinedKeys(String settings, String released) {
    configure("key-mode: all, " + settings);
    Function<String, Request<?>> request =
        key -> App.request("http://orders/?k=" + Http.encode(key), "X-Tenant", "acme");
    assertThat(reached(KEYS, request)).isEqualTo(released);
  }

  @ParameterizedTest
  @CsvSource({
    "rendezvous, ceeeecedcedd",
    "rendezvous-table, ececddcccccc",
    "ring, cdcdeedcdcee",
    "ketama, ecddcdecdcde"
  })
  void preferredNodes(String strategy, String released) {
    configure("key.header: X-Key, prefer: {metadata: zone, value: EAST}, strategy: " + strategy);
    assertThat(reached(KEYS, App::keyed)).isEqualTo(released);
  }

  @Test
  void theEndpointShowsPreferredNodes() {
    configure("key.header: X-Key, prefer: {metadata: zone, value: east}");
    assertStillHas(
        app.lookUp("a+b"),
        """
        {"nodes": [{"id": "a", "preferred": false, "share": 0}, {"id": "b", "preferred": false},
                   {"id": "c", "preferred": true, "share": 0.3333333333333333}, {}, {}]}
        """);
    assertStillHas(
        app.lookUp("User-1"),
        """
        {"lookup": {"owner": "a", "skipped": [{"id": "a", "reason": "not-preferred"}]}}
        """);
  }
}
