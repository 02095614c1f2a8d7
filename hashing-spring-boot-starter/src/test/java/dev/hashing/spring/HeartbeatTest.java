package dev.hashing.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.hashing.Node;
import dev.hashing.Strategy;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cloud.client.discovery.event.HeartbeatEvent;
import org.springframework.cloud.client.discovery.event.ParentHeartbeatEvent;

/** A change that the discovery client announces is followed, whatever Spring has cached. */
class HeartbeatTest {
  private final Registry registry = Registry.of("a", "b");

  private void beat(App app, Object value) {
    app.context.publishEvent(new HeartbeatEvent(registry, value));
  }

  /** Sends no request, and reads no endpoint. */
  private static void awaitEvent(App app, String... ids) {
    String fingerprint =
        Strategy.rendezvous().place(Stream.of(ids).map(Node::of).toList()).fingerprint();
    await()
        .atMost(Duration.ofMinutes(1))
        .until(
            () ->
                app.events.stream().anyMatch(event -> event.getFingerprint().equals(fingerprint)));
  }

  @ParameterizedTest
  @ValueSource(strings = {App.CACHED, ""})
  void anIdleClientPublishesEachChangeAndRoutesByIt(String cache) {
    try (App app = new App(registry, App.ORDERS + cache)) {
      app.route("k");
      registry.put("c", Map.of());
      beat(app, 1);
      awaitEvent(app, "a", "b", "c");
      assertThat(app.routes()).isEqualTo(App.expected("a", "b", "c"));

      app.clock.advance(Duration.ofSeconds(1));
      registry.remove("a");
      app.context.publishEvent(new ParentHeartbeatEvent(registry, 2));
      awaitEvent(app, "b", "c");
      assertThat(app.routes()).isEqualTo(App.expected("b", "c"));
    }
  }

  @Test
  void aClientThatOnlyAsksForOwnersFollowsToo() {
    try (App app = new App(registry, App.ORDERS + App.CACHED)) {
      KeyOwners owners = app.bean(KeyOwners.class);
      assertThat(owners.owners("orders", "k", 5)).hasSize(2);
      registry.put("c", Map.of());
      beat(app, 1);
      awaitEvent(app, "a", "b", "c");
      assertThat(owners.owners("orders", "k", 5)).hasSize(3);
    }
  }

  @Test
  void aBurstCostsTwoLookupsASecondApartAndHoldsUpNobody() {
    try (App app = new App(registry, App.ORDERS + App.CACHED)) {
      app.route("k");
      List<Long> lookups = new CopyOnWriteArrayList<>();
      CompletableFuture<Void> gate = new CompletableFuture<Void>().orTimeout(1, TimeUnit.MINUTES);
      registry.beforeAnswering(
          () -> {
            lookups.add(System.nanoTime());
            gate.join();
            registry.put("after-" + lookups.size(), Map.of());
          });
      IntStream.range(0, 1000).forEach(value -> beat(app, value));
      assertThat(app.routes()).isEqualTo(App.expected("a", "b"));
      gate.complete(null);

      awaitEvent(app, "a", "after-1", "after-2", "b");
      assertThat(lookups).hasSize(2);
      assertThat(Duration.ofNanos(lookups.get(1) - lookups.get(0)))
          .isGreaterThanOrEqualTo(Duration.ofSeconds(1));
    }
  }

  @Test
  void aRepeatedValueAsksNothing() {
    try (App app = new App(registry, App.ORDERS + App.CACHED)) {
      beat(app, "same"); // and a service that is not in use is not looked up
      app.route("k");
      beat(app, "same");
      await().during(Duration.ofMillis(300)).until(() -> registry.lookups() == 1);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {App.CACHED, ""})
  void aFailedLookupTakesNoNodeAway(String cache) {
    try (App app = new App(registry, App.ORDERS + cache)) {
      app.route("k");
      CompletableFuture<Void> failed = new CompletableFuture<>();
      registry.beforeAnswering(
          () -> {
            if (failed.complete(null)) {
              throw new IllegalStateException("The registry is down");
            }
          });
      beat(app, 1);
      failed.orTimeout(1, TimeUnit.MINUTES).join();
      registry.put("c", Map.of());
      beat(app, 2);
      awaitEvent(app, "a", "b", "c");
      assertThat(app.events).allMatch(event -> event.getLeft().isEmpty());
    }
  }
}
