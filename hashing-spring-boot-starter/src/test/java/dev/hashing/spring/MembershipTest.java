package dev.hashing.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.awaitility.Awaitility.await;

import dev.hashing.Node;
import dev.hashing.Strategy;
import dev.hashing.compat.Compatible;
import dev.hashing.spring.internal.health.End;
import dev.hashing.spring.internal.service.HashedService;
import dev.hashing.spring.internal.service.HashedServices;
import io.micrometer.core.instrument.MeterRegistry;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cloud.client.DefaultServiceInstance;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.loadbalancer.cache.LoadBalancerCacheManager;
import org.springframework.cloud.loadbalancer.core.CachingServiceInstanceListSupplier;

@ExtendWith(OutputCaptureExtension.class)
class MembershipTest {

  private final Registry registry = Registry.of("a", "b", "c");

  @Test
  void weightsComeFromYamlThenTheRegistryThenOne(CapturedOutput log) {
    registry
        .put("a", Map.of("weight", "9"))
        .put("b", Map.of("weight", " 2.5 ", "nacos.weight", "7"))
        .put("d", Map.of("nacos.weight", "0.5"))
        .put("e", Map.of("weight", "heavy"))
        .put("f", Map.of("weight", "-1"));
    try (App app =
        new App(registry, App.orders("nodes: [{id: a, weight: 3}, {id: typo, weight: 2}]"))) {
      assertThat(app.routes())
          .isEqualTo(
              App.expected(
                  Strategy.rendezvous(),
                  Node.of("a", 3),
                  Node.of("b", 2.5),
                  Node.of("c"),
                  Node.of("d", 0.5),
                  Node.of("e"),
                  Node.of("f")));
      assertThat(app.describe().get("nodes").findValuesAsString("weightSource"))
          .containsExactly(
              "configuration", "registry", "default", "registry", "default", "default");
      assertThat(app.warnings())
          .hasSize(4)
          .anyMatch(warning -> warning.contains("overrides the weights that are set in Nacos"))
          .anyMatch(warning -> warning.contains("'typo' matches no instance"));

      registry.remove("c");
      app.route("k");
      assertThat(log.getAll())
          .containsOnlyOnce("Node 'e' has a weight")
          .containsOnlyOnce("'typo' matches no instance");
    }
  }

  @Test
  void aRegistryWeightThatTheLayoutCannotTakeBecomesOne() {
    try (App app =
        new App(
            registry.put("a", Map.of("w", "1.5")),
            App.orders("strategy: nginx, weight-metadata: w"))) {
      assertThat(app.routes())
          .isEqualTo(App.expected(Compatible.nginx(), Node.of("a"), Node.of("b"), Node.of("c")));
      assertThat(app.warnings()).singleElement().asString().contains("'a'", "nginx cannot use");
    }
  }

  @Test
  void addressesAreSpeltOneWayAndDuplicatesCollapse() {
    Registry addresses =
        new Registry()
            .put("1", new DefaultServiceInstance("1", "orders", "0:0:0:0:0:0:0:1", 80, false))
            .put("2", new DefaultServiceInstance("2", "orders", "[::1]", 80, false))
            .put("3", new DefaultServiceInstance("3", "orders", "LOCALHOST", 80, true));
    try (App app =
        new App(
            addresses,
            "hashing.services.orders: {key.header: X-Key, nodes: [{id: '[0::0001]:80', weight: 2}]}")) {
      assertThat(app.describe().get("nodes").findValuesAsString("uri"))
          .containsExactly("http://[::1]:80", "https://localhost:80");
      assertThat(app.node("[::1]:80").get("weight").asDouble()).isEqualTo(2);
      assertThat(app.warnings()).isEmpty();
    }
  }

  @Test
  void aStableIdKeepsItsKeysAtANewAddress() {
    Map<String, String> pod = Map.of("pod", "db-0");
    registry.put("a", pod).put("b", Map.of("pod", "db-1"));
    try (App app =
        new App(
            registry, "hashing.services.orders: {key.header: X-Key, node-id: 'metadata:pod'}")) {
      Map<String, String> before = app.routes();
      assertThat(app.warnings()).singleElement().asString().contains("has no metadata:pod");
      registry.put(
          "a", new DefaultServiceInstance("restarted", "orders", "127.0.0.2", 1, false, pod));

      before.replaceAll((key, id) -> id.equals("a") ? "restarted" : id);
      assertThat(app.routes()).isEqualTo(before).containsValue("restarted");
      assertThat(app.builds()).isEqualTo(1);
    }
  }

  @Test
  void unrelatedMetadataBuildsNothingButReachesTheCaller() {
    try (App app = new App(registry, App.ORDERS)) {
      Map<String, String> before = app.routes();
      Stream.of("a", "b", "c").forEach(id -> registry.put(id, Map.of("timestamp", "2")));

      assertThat(app.routes()).isEqualTo(before);
      assertThat(app.choose("orders", App.keyed("k")).getMetadata())
          .containsEntry("timestamp", "2");
      assertThat(app.builds()).isEqualTo(1);
    }
  }

  @Test
  void oneChangeIsOneBuildOneLogLineAndOneEvent(CapturedOutput log) {
    try (App app = new App(registry, App.orders("strategy: rendezvous-table"))) {
      App.concurrently(200, thread -> app.route("k" + thread));
      assertThat(app.builds()).isEqualTo(1);
      registry.put("d", Map.of());
      App.concurrently(200, thread -> app.route("k" + thread));

      assertThat(app.builds()).isEqualTo(2);
      await().until(() -> !app.events.isEmpty());
      assertThat(log.getAll())
          .containsOnlyOnce("Service 'orders' changed")
          .containsPattern("joined \\[d]; 2[45]\\.\\d% of keys moved");
      assertThat(app.events)
          .singleElement()
          .satisfies(
              event -> {
                assertThat(event.getService()).isEqualTo("orders");
                assertThat(event.getJoined()).containsExactly("d");
                assertThat(event.getLeft()).isEmpty();
                assertThat(event.getMovedFraction())
                    .isCloseTo(app.node("d").get("share").asDouble(), within(1e-9));
                assertThat(event.getFingerprint())
                    .isEqualTo(app.describe().get("fingerprint").asString());
              });
    }
  }

  @Test
  void aRingThatWouldBeTooLargeGivesWayToRendezvous(CapturedOutput log) {
    try (App app =
        new App(registry.put("a", Map.of("weight", "1000000")), App.orders("strategy: ring"))) {
      assertThat(app.route("k")).isEqualTo("a");
      assertThat(app.describe().get("strategy").asString()).isEqualTo("rendezvous");
      assertThat(app.warnings())
          .singleElement()
          .asString()
          .contains("Using rendezvous", "8,388,608");
      assertThat(log).contains("Using rendezvous");

      registry.remove("a");
      assertThat(app.describe().get("strategy").asString()).isEqualTo("ring");
    }
  }

  @Test
  void drainedAndAbsentAreDifferentErrors() {
    Registry drained = new Registry().put("a", Map.of("weight", "0"));
    try (App app = new App(drained, App.ORDERS)) {
      assertThatThrownBy(() -> app.call("k"))
          .isInstanceOf(AllNodesDrainedException.class)
          .hasMessageContaining("drained");
      assertThat(app.lookUp("k").get("lookup").has("owner")).isFalse();
      drained.remove("a");
      assertThat(app.choice("orders", App.keyed("k")).block().hasServer()).isFalse();
      assertThat(app.warnings()).containsExactly("Discovery lists no instance");
    }
  }

  @Test
  void springsCacheIsFollowed() {
    try (App app =
        new App(
            registry, App.ORDERS + "spring.cloud.loadbalancer.cache: {enabled: true, ttl: 1h}")) {
      app.routes();
      registry.remove("c");
      assertThat(app.routes()).isEqualTo(App.expected("a", "b", "c"));
      app.bean(LoadBalancerCacheManager.class)
          .getCache(CachingServiceInstanceListSupplier.SERVICE_INSTANCE_CACHE_NAME)
          .clear();
      assertThat(app.routes()).isEqualTo(App.expected("a", "b"));
    }
  }

  @Test
  void heapAndMetersStayBoundedOverTenThousandChanges() {
    try (App app = new App(registry, App.ORDERS + "logging.level.dev.hashing: WARN")) {
      app.route("k");
      int meters = app.bean(MeterRegistry.class).find("hashing.selections").meters().size();
      HashedService service = app.bean(HashedServices.class).find("orders");
      List<WeakReference<Object>> made = new ArrayList<>();
      String last = "c";
      for (int i = 0; i < 10_000; i++) {
        app.clock.advance(Duration.ofSeconds(1));
        registry.remove(last);
        last = "node-" + i;
        registry.put(last, Map.of());
        app.route("k");
        service
            .health()
            .start(last, service.tracker().current(), (i + 1L) << 32, false)
            .end(End.FAILED);
        made.add(new WeakReference<>(service.tracker().current().placement()));
        made.add(new WeakReference<>(service.health().node(last)));
      }

      assertThat(app.builds()).isEqualTo(10_001);
      assertThat(app.bean(MeterRegistry.class).find("hashing.selections").meters()).hasSize(meters);
      assertThat(app.bean(MeterRegistry.class).find("hashing.node.weight").meters()).hasSize(3);
      await()
          .untilAsserted(
              () -> {
                System.gc();
                assertThat(made.stream().filter(reference -> reference.get() != null).count())
                    .isLessThan(300);
              });
    }
  }

  @Test
  void keyOwnersGivesReplicasInPreferenceOrder() {
    try (App app = new App(registry.put("d", Map.of("weight", "0")), App.ORDERS)) {
      KeyOwners owners = app.bean(KeyOwners.class);
      for (String key : App.KEYS.subList(0, 20)) {
        List<String> expected = App.preference(key, "a", "b", "c");
        assertThat(owners.owners("Orders", key, 2))
            .map(ServiceInstance::getInstanceId)
            .isEqualTo(expected.subList(0, 2));
        assertThat(owners.preference("orders", key))
            .map(ServiceInstance::getInstanceId)
            .isEqualTo(expected);
      }
      assertThatIllegalArgumentException()
          .isThrownBy(() -> owners.owners("users", "k", 1))
          .withMessageContaining("'users' is not hashed");
      assertThatIllegalArgumentException().isThrownBy(() -> owners.owners("orders", "k", -1));
    }
  }
}
