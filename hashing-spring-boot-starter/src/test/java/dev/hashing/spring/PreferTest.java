package dev.hashing.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.assertj.core.api.Assertions.within;

import dev.hashing.fixtures.Backend;
import dev.hashing.fixtures.Backends;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

/** Three nodes of five are in the preferred zone. */
class PreferTest {
  private static final String[] IDS = {"a", "b", "c", "x", "y"};
  private static final String PREFER = "prefer: {metadata: zone, value: here}";

  @AutoClose private final Backends backends = new Backends(IDS);
  private final Registry registry = new Registry();

  PreferTest() {
    backends.forEach(
        node ->
            registry.put(node, Map.of("zone", node.id().compareTo("x") < 0 ? "HERE" : "there")));
  }

  private App app(String more) {
    return new App(registry, App.orders(PREFER + more) + App.NO_RETRIES);
  }

  private static void theEndpointAgreesWithRouting(App app) {
    for (String key : App.KEYS.subList(0, 40)) {
      JsonNode lookup = app.lookUp(key).get("lookup");
      String node = app.route(key);
      assertThat(lookup.get("routedTo").asString()).isEqualTo(node);
      Set<String> passed =
          new HashSet<>(
              App.preference(key, IDS).stream().takeWhile(id -> !id.equals(node)).toList());
      if (List.of("x", "y").contains(node)) {
        passed.addAll(List.of("a", "b", "c"));
      }
      assertThat(lookup.get("skipped").findValuesAsString("id"))
          .containsExactlyInAnyOrderElementsOf(passed);
    }
  }

  @Test
  void keysAndSharesAreAmongThePreferredNodesButOwnersAreNot() {
    try (App app = app("")) {
      assertThat(app.routes()).isEqualTo(App.expected("a", "b", "c"));
      assertThat(app.selections("owner")).isEqualTo(1000);
      assertThat(Stream.generate(() -> app.route("")).limit(3)).containsExactly("a", "b", "c");
      assertThat(app.node("a").get("share").asDouble()).isCloseTo(1 / 3.0, within(1e-9));
      assertThat(app.node("x").get("targetShare").asDouble()).isZero();
      assertThat(app.describe().get("nodes").findValuesAsString("preferred"))
          .containsExactly("true", "true", "true", "false", "false");
      String key = App.keysOf("x", IDS).get(0);
      assertThat(app.lookUp(key).at("/lookup/skipped/0/reason").asString())
          .isEqualTo("not-preferred");
      assertThat(app.bean(KeyOwners.class).owners("orders", key, 1).get(0).getInstanceId())
          .isEqualTo("x");
      theEndpointAgreesWithRouting(app);
    }
  }

  @Test
  void keysLeaveADeadZoneEachForItsOwnNextNodeAndComeBack() {
    try (App app = app(", redispatch: never")) {
      Stream.of("a", "b", "c").forEach(id -> backends.get(id).crash());
      long failed =
          App.KEYS.subList(0, 100).stream()
              .filter(key -> catchThrowable(() -> app.call(key)) != null)
              .count();
      assertThat(failed).isEqualTo(3);
      assertThat(app.routes()).isEqualTo(App.expected("x", "y"));
      theEndpointAgreesWithRouting(app);

      backends.forEach(Backend::restart);
      app.clock.advance(Duration.ofSeconds(30));
      App.KEYS.subList(0, 20).forEach(app::call);
      assertThat(app.routes()).isEqualTo(App.expected("a", "b", "c"));
      assertThat(app.builds()).as("of all the nodes, and of the zone").isEqualTo(2);
    }
  }

  @Test
  void keysLeaveADrainedZoneButNotOneThatIsWarming() {
    try (App app =
        app(
            ", warm-up: 100s, nodes: [{id: a, weight: 0}, {id: b, weight: 0}, {id: c, weight: 0}]")) {
      assertThat(app.routes()).isEqualTo(App.expected("x", "y"));
      app.refresh(App.orders(PREFER + ", warm-up: 100s"));
      assertThat(app.routes()).isEqualTo(App.expected("a", "b", "c"));
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {2, 4, 5})
  void retriesTryTheZoneFirstAndItCountsFirstTowardTheLimit(int most) {
    backends.forEach(backend -> backend.answerWith(500));
    try (App app =
        new App(
            registry,
            App.orders(PREFER + ", max-nodes-per-key: " + most)
                + "spring.cloud.loadbalancer.retry: {max-retries-on-next-service-instance: 5, retryable-status-codes: 500}")) {
      List<String> order = new ArrayList<>(App.preference("k", "a", "b", "c"));
      order.addAll(App.preference("k", "x", "y"));
      app.call("k");
      assertThat(backends.takeVisits().stream().distinct())
          .containsExactlyElementsOf(order.subList(0, most));
    }
  }

  @Test
  void shardsThatPreferAZoneGetAWarning() {
    try (App app = app(", max-nodes-per-key: 1")) {
      assertThat(app.warnings())
          .singleElement()
          .asString()
          .contains("prefer", "max-nodes-per-key: 1", "may not own");
      app.refresh(App.orders(PREFER + ", max-nodes-per-key: 4"));
      assertThat(app.warnings()).isEmpty();
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {2, 3})
  void aLimitThatKeepsKeysInTheZoneGetsAWarning(int most) {
    try (App app = app(", max-nodes-per-key: " + most)) {
      app.call("k");
      assertThat(app.warnings())
          .singleElement()
          .asString()
          .contains("max-nodes-per-key", "cannot leave");
    }
  }

  @Test
  void ifNoNodeMatchesAllAreUsedWithAWarning() {
    try (App app = new App(Registry.of(IDS), App.orders(PREFER))) {
      assertThat(app.routes()).isEqualTo(App.expected(IDS));
      assertThat(app.warnings()).singleElement().asString().contains("zone=here", "prefer");
    }
  }
}
