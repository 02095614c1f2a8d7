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
import org.springframework.core.env.SystemEnvironmentPropertySource;
import tools.jackson.databind.JsonNode;

/** The {@linkplain Released released} properties that 0.2.0 added, as the endpoint reads them. */
class Released020SettingsTest {

  private static final String VARIABLES = "test-systemEnvironment";

  private static final String YAML =
      """
      hashing.services.orders:
        key-mode: all
        key:
          - claim: /org/id
          - body: /messages/0/content
            max-length: 256
            max-body-size: 4MB
          - cookie: route
            create: true
            max-age: 24h
        prefer:
          metadata: zone
          value: East
        max-nodes-per-key: 2
        ejection:
          statuses: [429, 503]
          slow-factor: 2.5
      """;

  private static final String ENVIRONMENT =
      """
      KEY_MODE=ALL
      KEY_0_CLAIM=/org/id
      KEY_1_BODY=/messages/0/content
      KEY_1_MAX_LENGTH=256
      KEY_1_MAX_BODY_SIZE=4MB
      KEY_2_COOKIE=route
      KEY_2_CREATE=true
      KEY_2_MAX_AGE=1d
      PREFER_METADATA=zone
      PREFER_VALUE=East
      MAX_NODES_PER_KEY=2
      EJECTION_STATUSES=429,503
      EJECTION_SLOW_FACTOR=2.5
      """;

  private static final String SETTINGS =
      """
      {"keyMode": "all",
       "key": [{"claim": "/org/id"},
               {"body": "/messages/0/content", "maxLength": 256, "maxBodySize": "4MB"},
               {"cookie": "route", "create": true, "maxAge": "86400s"}],
       "prefer": {"metadata": "zone", "value": "East"}, "maxNodesPerKey": 2,
       "ejection": {"statuses": [429, 503], "slowFactor": 2.5}}
      """;

  private static App app;

  @BeforeAll
  static void start() {
    app = new App(Registry.of("a", "b"), App.ORDERS);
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

  private static JsonNode settings(String yaml) {
    app.refresh(yaml);
    JsonNode detail = app.describe();
    assertThat(detail.get("configurationError")).isNull();
    return detail.get("settings");
  }

  @Test
  void theDefaults() {
    JsonNode settings = settings(App.ORDERS);
    assertStillHas(
        settings, "{\"keyMode\": \"first\", \"ejection\": {\"statuses\": [500, 502, 503, 504]}}");
    assertThat(settings.propertyNames()).doesNotContain("maxNodesPerKey");
    assertThat(settings.get("ejection").propertyNames()).doesNotContain("slowFactor");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"hashing.services.orders:", "hashing.services: orders\nhashing.defaults:"})
  void everyNameInYaml(String place) {
    assertStillHas(settings(YAML.replace("hashing.services.orders:", place)), SETTINGS);
  }

  @Test
  void everyNameInAnotherCase() {
    String camel =
        Pattern.compile("-([a-z])")
            .matcher(YAML)
            .replaceAll(dash -> dash.group(1).toUpperCase(Locale.ROOT));
    assertStillHas(settings(camel), SETTINGS);
    assertStillHas(settings(YAML.replaceAll("-([a-z])", "_$1")), SETTINGS);
  }

  @ParameterizedTest
  @ValueSource(strings = {"_", ""})
  void everyNameAsAVariable(String dash) {
    Map<String, Object> variables =
        ENVIRONMENT
            .replaceAll("(MAX|NODES|PER|SLOW|BODY|KEY(?=_MODE))_", "$1" + dash)
            .lines()
            .map(line -> line.split("=", 2))
            .collect(
                Collectors.toMap(pair -> "HASHING_SERVICES_ORDERS_" + pair[0], pair -> pair[1]));
    app.context
        .getEnvironment()
        .getPropertySources()
        .addFirst(new SystemEnvironmentPropertySource(VARIABLES, variables));
    assertStillHas(settings("hashing.services: orders"), SETTINGS);
  }
}
