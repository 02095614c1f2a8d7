package dev.hashing.spring;

import static dev.hashing.spring.Released.assertStillHas;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.awaitility.Awaitility.await;

import dev.hashing.fixtures.Backends;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tag;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.springframework.boot.WebApplicationType;
import tools.jackson.databind.JsonNode;

/** The {@linkplain Released released} endpoint fields and meters. */
class ReleasedEndpointTest {

  /** Its preference order is b, a, c; and d comes before them all. */
  private static final String KEY = "user-1";

  private static App start(Registry registry, String settings) {
    return new App(WebApplicationType.SERVLET, registry, App.orders(settings));
  }

  private static App weighted() {
    Registry registry =
        Registry.of("a", "b")
            .put("c", Map.of("weight", "2"))
            .put("d", Map.of("nacos.weight", "4.0"));
    return start(registry, "nodes: [{id: b, weight: 0}]");
  }

  /** Returns each meter's value, or a timer's count, by its type, its name and its other tags. */
  private static Map<String, Double> meters(App app) {
    Map<String, Double> values = new HashMap<>();
    for (Meter meter : app.bean(MeterRegistry.class).getMeters()) {
      Meter.Id id = meter.getId();
      if ("orders".equals(id.getTag("service"))) {
        String tags =
            id.getTags().stream()
                .filter(tag -> !tag.equals(Tag.of("service", "orders")))
                .map(tag -> " " + tag.getKey() + "=" + tag.getValue())
                .collect(Collectors.joining());
        values.put(
            id.getType() + " " + id.getName() + tags, meter.measure().iterator().next().getValue());
      }
    }
    return values;
  }

  @Test
  void theListTheDetailAndALookup() {
    try (App app = weighted()) {
      assertStillHas(
          app.json(""),
          """
          {"services": {"orders": {"strategy": "rendezvous", "fingerprint": "ce9ba15f5e48efe0", "warnings": [],
            "nodes": [{"id": "a", "weight": 1}, {"id": "b", "weight": 0}, {"id": "c", "weight": 2}, {"id": "d", "weight": 4}]}}}
          """);

      app.route(KEY);
      JsonNode detail = app.json("/ORDERS");
      assertStillHas(
          detail,
          """
          {"service": "orders", "strategy": "rendezvous", "fingerprint": "ce9ba15f5e48efe0", "warnings": [],
           "nodes": [
            {"id": "a", "uri": "http://127.0.0.1:98", "weight": 1, "weightSource": "default", "state": "active",
             "targetShare": 0.14285714285714285, "share": 0.14285714285714285, "inFlight": 0, "requests": 0},
            {"id": "b", "uri": "http://127.0.0.1:99", "weight": 0, "weightSource": "configuration", "state": "drained",
             "targetShare": 0, "share": 0, "inFlight": 0, "requests": 0},
            {"id": "c", "uri": "http://127.0.0.1:100", "weight": 2, "weightSource": "registry", "state": "active",
             "targetShare": 0.2857142857142857, "share": 0.2857142857142857, "inFlight": 0, "requests": 0},
            {"id": "d", "uri": "http://127.0.0.1:101", "weight": 4, "weightSource": "registry", "state": "active",
             "targetShare": 0.5714285714285714, "share": 0.5714285714285714, "inFlight": 0, "requests": 1}]}
          """);
      assertThat(detail.propertyNames()).doesNotContain("lookup", "preview", "configurationError");
      assertThat(detail.findValues("until")).isEmpty();

      assertStillHas(
          app.json("/orders?key=" + KEY),
          """
          {"lookup": {"owner": "d", "preference": ["d", "a", "c"], "routedTo": "d", "skipped": []}}
          """);
      assertStillHas(
          app.json("/orders?count=2&key=" + KEY), "{\"lookup\": {\"preference\": [\"d\", \"a\"]}}");

      assertThat(meters(app))
          .containsEntry("TIMER hashing.rebuilds", 1.0)
          .containsEntry("GAUGE hashing.node.weight node=c", 2.0)
          .containsEntry("GAUGE hashing.node.share node=c", 0.2857142857142857)
          .containsEntry("COUNTER hashing.selections node=d reason=owner", 1.0);
    }
  }

  @Test
  void previewsErrorsAndWarnings() {
    try (App app = weighted()) {
      assertStillHas(
          app.json("/orders?preview=a=0,new=2").get("preview"),
          """
          {"moved": 0.33333333333333337, "minimum": 0.25, "exact": true, "transfersOmitted": 0, "warnings": [],
           "shares": {"a": 0, "b": 0, "c": 0.25, "d": 0.5, "new": 0.25},
           "transfers": [{"from": "d", "to": "new", "fraction": 0.12698412698412698},
                         {"from": "c", "to": "new", "fraction": 0.06349206349206349},
                         {"from": "a", "to": "new", "fraction": 0.059523809523809534},
                         {"from": "a", "to": "d", "fraction": 0.055555555555555566},
                         {"from": "a", "to": "c", "fraction": 0.027777777777777783}]}
          """);
      JsonNode sampled = app.json("/orders?previewStrategy=ring").get("preview");
      assertStillHas(sampled, "{\"exact\": false}");
      assertThat(sampled.get("moved").asDouble()).isCloseTo(0.573, within(0.01));

      assertThat(app.actuator("/users").statusCode()).isEqualTo(404);
      for (String query : List.of("count=2", "key=", "preview=a", "previewStrategy=rng")) {
        assertThat(app.actuator("/orders?" + query).statusCode()).as(query).isEqualTo(400);
        assertThat(app.json("/orders?" + query).get("error").asString())
            .contains(query.split("=", 2)[0]);
      }

      app.refresh(App.orders("nodes: [{id: typo, weight: 2}]"));
      assertThat(app.json("/orders").at("/warnings/0").asString()).contains("typo");
      assertThat(app.json("").at("/services/orders/warnings/0").asString()).contains("typo");

      app.refresh(App.orders("strategy: rng"));
      for (String path : List.of("", "/orders")) {
        assertThat(app.json(path).get("configurationError").asString())
            .contains("hashing.services.orders.strategy");
      }
    }
  }

  @Test
  void anEjectedNode() {
    try (Backends backends = new Backends("a", "b", "c");
        App app = start(Registry.of(backends), "ejection.time: 30s")) {
      backends.get("b").crash();
      for (int call = 0; call < 3; call++) {
        assertThat(app.call(KEY)).isEqualTo("a");
      }
      assertStillHas(
          app.json("/orders?key=" + KEY),
          """
          {"nodes": [{"requests": 3}, {"state": "ejected", "until": "2030-01-01T00:00:30Z", "requests": 1}, {}],
           "lookup": {"owner": "b", "routedTo": "a", "skipped": [{"id": "b", "reason": "ejected"}]}}
          """);
      assertThat(meters(app))
          .containsEntry("COUNTER hashing.ejections node=b", 1.0)
          .containsEntry("COUNTER hashing.selections node=a reason=retry", 1.0)
          .containsEntry("COUNTER hashing.selections node=a reason=ejected", 2.0);
    }
  }

  @Test
  void anOverloadedNode() {
    try (Backends backends = new Backends("a", "b", "c");
        App app = start(Registry.of(backends), "bounded-load: {factor: 1.25, min-in-flight: 1}")) {
      Runnable release = backends.get("b").hold();
      CompletableFuture<String> held = CompletableFuture.supplyAsync(() -> app.call(KEY));
      await().atMost(Duration.ofMinutes(1)).until(() -> backends.get("b").busy() == 1);

      assertStillHas(
          app.json("/orders?key=" + KEY),
          """
          {"nodes": [{"inFlight": 0}, {"inFlight": 1, "state": "active"}, {"inFlight": 0}],
           "lookup": {"owner": "b", "routedTo": "a", "skipped": [{"id": "b", "reason": "overloaded"}]}}
          """);
      assertThat(app.call(KEY)).isEqualTo("a");
      assertThat(meters(app))
          .containsEntry("GAUGE hashing.node.inflight node=b", 1.0)
          .containsEntry("COUNTER hashing.selections node=a reason=spill", 1.0);
      release.run();
      assertThat(held.join()).isEqualTo("b");
    }
  }

  @Test
  void aWarmingNodeAndRequestsThatGetNoOwner() {
    Registry registry = Registry.of("a", "b", "c");
    try (App app = start(registry, "warm-up: 60s")) {
      app.route(KEY);
      registry.put("d", Map.of());
      app.route(KEY);
      assertStillHas(
          app.json("/orders?key=" + KEY),
          """
          {"nodes": [{}, {}, {}, {"id": "d", "state": "warming", "until": "2030-01-01T00:01:00Z"}],
           "lookup": {"owner": "d", "routedTo": "b", "skipped": [{"id": "d", "reason": "warming"}]}}
          """);
      String keyless = app.route("");

      app.refresh(App.orders("missing-key: reject"));
      assertThatThrownBy(() -> app.route("")).isInstanceOf(MissingHashKeyException.class);
      assertThat(meters(app))
          .containsEntry("COUNTER hashing.selections node=b reason=warm-up", 1.0)
          .containsEntry("COUNTER hashing.selections node=" + keyless + " reason=no-key", 1.0)
          .containsEntry("COUNTER hashing.rejections reason=no-key", 1.0);

      List.of("a", "b", "c", "d").forEach(id -> registry.put(id, Map.of("weight", "0")));
      assertThatThrownBy(() -> app.route(KEY)).isInstanceOf(AllNodesDrainedException.class);
      assertThat(meters(app)).containsEntry("COUNTER hashing.rejections reason=all-drained", 1.0);
    }
  }
}
