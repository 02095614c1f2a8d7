package dev.hashing.spring;

import static dev.hashing.spring.Released.assertStillHas;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.WebApplicationType;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import tools.jackson.databind.JsonNode;

/** The {@linkplain Released released} properties and spellings, as the endpoint reads them back. */
class ReleasedPropertiesTest {

  private static final String VARIABLES = "test-systemEnvironment";

  private static final String YAML =
      """
      hashing:
        enabled: true
        all-services: false
        defaults:
          ejection: {enabled: false, failures: 7, time: 1500ms, max-time: 10m, max-percent: 30}
          bounded-load: {factor: 1.5, min-in-flight: 3}
        services:
          order-service:
            enabled: true
            strategy: ring
            points-per-weight: 9
            key:
              - header: X-Key
              - cookie: sid
              - query: k
              - path: /users/{id}/**
              - path-variable: id
              - whole-path: true
              - attribute: tenant
              - client-address: true
                forwarded-header: Forwarded
                trusted-proxies: 2
            percent-decoding: url
            missing-key: reject
            node-id: instance-id
            weight-metadata: size
            nodes:
              - id: a
                weight: 2.5
            retry: same-node
            warm-up: 1m
            in-flight-expiry: 1h
      """;

  private static final String ENVIRONMENT =
      """
      HASHING_ENABLED=true
      HASHING_ALL_SERVICES=false
      HASHING_DEFAULTS_EJECTION_ENABLED=false
      HASHING_DEFAULTS_EJECTION_FAILURES=7
      HASHING_DEFAULTS_EJECTION_TIME=1500ms
      HASHING_DEFAULTS_EJECTION_MAX_TIME=PT10M
      HASHING_DEFAULTS_EJECTION_MAX_PERCENT=30
      HASHING_DEFAULTS_BOUNDED_LOAD_FACTOR=1.5
      HASHING_DEFAULTS_BOUNDED_LOAD_MIN_IN_FLIGHT=3
      HASHING_SERVICES_ORDER_SERVICE_STRATEGY=RING
      HASHING_SERVICES_ORDER_SERVICE_POINTS_PER_WEIGHT=9
      HASHING_SERVICES_ORDER_SERVICE_KEY_0_HEADER=X-Key
      HASHING_SERVICES_ORDER_SERVICE_KEY_1_COOKIE=sid
      HASHING_SERVICES_ORDER_SERVICE_KEY_2_QUERY=k
      HASHING_SERVICES_ORDER_SERVICE_KEY_3_PATH=/users/{id}/**
      HASHING_SERVICES_ORDER_SERVICE_KEY_4_PATH_VARIABLE=id
      HASHING_SERVICES_ORDER_SERVICE_KEY_5_WHOLE_PATH=true
      HASHING_SERVICES_ORDER_SERVICE_KEY_6_ATTRIBUTE=tenant
      HASHING_SERVICES_ORDER_SERVICE_KEY_7_CLIENT_ADDRESS=true
      HASHING_SERVICES_ORDER_SERVICE_KEY_7_FORWARDED_HEADER=Forwarded
      HASHING_SERVICES_ORDER_SERVICE_KEY_7_TRUSTED_PROXIES=2
      HASHING_SERVICES_ORDER_SERVICE_PERCENT_DECODING=URL
      HASHING_SERVICES_ORDER_SERVICE_MISSING_KEY=REJECT
      HASHING_SERVICES_ORDER_SERVICE_NODE_ID=instance-id
      HASHING_SERVICES_ORDER_SERVICE_WEIGHT_METADATA=size
      HASHING_SERVICES_ORDER_SERVICE_NODES_0_ID=a
      HASHING_SERVICES_ORDER_SERVICE_NODES_0_WEIGHT=2.5
      HASHING_SERVICES_ORDER_SERVICE_RETRY=SAME_NODE
      HASHING_SERVICES_ORDER_SERVICE_WARM_UP=60s
      HASHING_SERVICES_ORDER_SERVICE_IN_FLIGHT_EXPIRY=60m
      """;

  private static final String SETTINGS =
      """
      {"enabled": true, "strategy": "ring", "pointsPerWeight": 9, "layout": "ring(9)",
       "key": [{"header": "X-Key"}, {"cookie": "sid"}, {"query": "k"}, {"path": "/users/{id}/**"},
               {"pathVariable": "id"}, {"wholePath": true}, {"attribute": "tenant"},
               {"clientAddress": true, "forwardedHeader": "Forwarded", "trustedProxies": 2}],
       "percentDecoding": "url", "missingKey": "reject", "nodeId": "instance-id",
       "weightMetadata": "size", "nodes": [{"id": "a", "weight": 2.5}], "retry": "same-node",
       "ejection": {"enabled": false, "failures": 7, "time": "1500ms", "maxTime": "600s", "maxPercent": 30},
       "boundedLoad": {"factor": 1.5, "minInFlight": 3}, "warmUp": "60s", "inFlightExpiry": "3600s"}
      """;

  private static App app;

  @BeforeAll
  static void start() {
    app = new App(WebApplicationType.SERVLET, Registry.of("a", "b"), App.ORDERS);
  }

  @AfterAll
  static void stop() {
    app.close();
  }

  @BeforeEach
  void forgetTheLastSettings() {
    app.context.getEnvironment().getPropertySources().remove(VARIABLES);
    app.refresh(App.ORDERS);
  }

  private static void setVariables(String lines) {
    Map<String, Object> variables =
        lines
            .lines()
            .map(line -> line.split("=", 2))
            .collect(Collectors.toMap(pair -> pair[0], pair -> pair[1]));
    app.context
        .getEnvironment()
        .getPropertySources()
        .addFirst(new SystemEnvironmentPropertySource(VARIABLES, variables));
  }

  private static JsonNode services(String yaml) {
    app.refresh(yaml);
    JsonNode list = app.json("");
    assertThat(list.get("configurationError")).isNull();
    return list.get("services");
  }

  private static JsonNode settings(String yaml, String service) {
    assertThat(services(yaml)).isNotEmpty();
    return app.json("/" + service).get("settings");
  }

  @Test
  void theDefaults() {
    assertStillHas(
        settings("hashing.services.users.key.header: X-Key", "users"),
        """
        {"enabled": true, "strategy": "rendezvous", "layout": "rendezvous", "key": [{"header": "X-Key"}],
         "percentDecoding": "all", "missingKey": "round-robin", "nodeId": "address",
         "weightMetadata": "weight", "nodes": [], "retry": "next-node",
         "ejection": {"enabled": true, "failures": 5, "time": "5s", "maxTime": "300s", "maxPercent": 50},
         "boundedLoad": {"minInFlight": 8}, "inFlightExpiry": "120s"}
        """);
  }

  @Test
  void everyNameInYaml() {
    assertStillHas(settings(YAML, "order-service"), SETTINGS);
  }

  @ParameterizedTest
  @ValueSource(strings = {"camelCase", "snake_case"})
  void everyNameInAnotherCase(String style) {
    String yaml =
        Pattern.compile("(?<!order)-([a-z])(?=[a-z-]*:)")
            .matcher(YAML)
            .replaceAll(
                dash ->
                    style.equals("snake_case") ? "_$1" : dash.group(1).toUpperCase(Locale.ROOT));
    assertThat(yaml).doesNotContain("in-flight");
    assertStillHas(settings(yaml, "ORDER-SERVICE"), SETTINGS);
  }

  @Test
  void everyNameAsAVariable() {
    setVariables(ENVIRONMENT);
    assertStillHas(settings("hashing.services: order-service", "order-service"), SETTINGS);
  }

  @Test
  void everyNameAsAVariableWithItsDashesLeftOut() {
    String pairs =
        "(ALL|MAX|BOUNDED|MIN|IN|ORDER|POINTS|PER|WHOLE|CLIENT|FORWARDED|TRUSTED|PERCENT|MISSING|NODE|WARM|FLIGHT|PATH|WEIGHT)_";
    setVariables(ENVIRONMENT.replaceAll("(?<=_)" + pairs, "$1"));
    assertStillHas(settings("hashing.services: order-service", "order-service"), SETTINGS);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "hashing.services.users.key.cookie: sid",
        "hashing.services.Users.key: {cookie: sid}",
        "hashing.services.users.key[0].cookie: 'sid '",
        "hashing.services[users].key.cookie: ${unset:sid}",
        "hashing: {defaults.key.cookie: sid, services: {users: }}",
        "hashing: {defaults.key.cookie: sid, services: {users: {}}}",
        "hashing: {defaults.key.cookie: sid, services: [carts, users]}",
        "hashing: {defaults.key.cookie: sid, services: 'carts, users'}",
        "hashing: {defaults.key.cookie: sid, all-services: true}",
        "hashing: {defaults.key: [header: A, header: B], services.users.key.cookie: sid}"
      })
  void waysToGiveAServiceItsKey(String yaml) {
    assertStillHas(settings(yaml, "users"), "{\"key\": [{\"cookie\": \"sid\"}]}");
  }

  @Test
  void aVariableForOneSourceReplacesTheList() {
    setVariables("HASHING_SERVICES_USERS_KEY_COOKIE=sid");
    assertStillHas(
        settings("hashing.services.users.key: [header: A, header: B]", "users"),
        "{\"key\": [{\"cookie\": \"sid\"}]}");
  }

  @Test
  void theParametersOfOtherStrategies() {
    String yaml =
        """
        hashing.defaults.key.header: X-Key
        hashing.services:
          a: {strategy: rendezvous-table, slots: 1024}
          b: {strategy: groupcache, replicas: 7}
          "[c.eu]": {strategy: dubbo, hash-nodes: 8}
        """;
    assertStillHas(settings(yaml, "a"), "{\"slots\": 1024, \"percentDecoding\": \"all\"}");
    assertStillHas(settings(yaml, "b"), "{\"replicas\": 7, \"percentDecoding\": \"url\"}");
    assertStillHas(settings(yaml, "c.eu"), "{\"hashNodes\": 8}");
  }

  @Test
  void anEmptyValueTakesAnInheritedOneAway() {
    String yaml = "hashing: {defaults: {key.header: X, warm-up: 1m}, services.users: {warm-up: }}";
    assertThat(settings(yaml, "users").has("warmUp")).isFalse();
  }

  @Test
  void theSwitches() {
    String all = "hashing: {all-services: true, defaults.key.header: X, %s}";
    assertThat(services(all.formatted("services.orders.enabled: false")).propertyNames())
        .contains("users")
        .doesNotContain("orders");
    assertThat(services(all.formatted("enabled: false"))).isEmpty();
  }
}
