package dev.hashing.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.hashing.fixtures.Backends;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.loadbalancer.DefaultRequest;
import org.springframework.cloud.client.loadbalancer.RetryableRequestContext;
import org.springframework.cloud.client.loadbalancer.reactive.LoadBalancedExchangeFilterFunction;
import org.springframework.cloud.client.loadbalancer.reactive.ReactorLoadBalancerExchangeFilterFunction;
import org.springframework.cloud.loadbalancer.support.LoadBalancerClientFactory;
import org.springframework.web.reactive.function.client.WebClient;
import reactor.core.Disposable;

class BoundedLoadTest {

  private static final String[] IDS = {"a", "b", "c", "d"};

  @AutoClose private final Backends backends = new Backends(IDS);
  private final Registry registry = Registry.of(backends);
  private final List<Runnable> releases =
      Stream.of(IDS).map(id -> backends.get(id).hold()).toList();

  @AfterEach
  void release() {
    releases.forEach(Runnable::run);
  }

  private int busy() {
    return Stream.of(IDS).mapToInt(id -> backends.get(id).busy()).sum();
  }

  /** Starts a request that its backend holds, and waits until it is there. */
  private Disposable start(WebClient client, String key) {
    int before = busy();
    Disposable call =
        client
            .get()
            .uri("http://orders/")
            .header("X-Key", key)
            .retrieve()
            .toBodilessEntity()
            .onErrorComplete()
            .subscribe();
    await().pollInterval(Duration.ofMillis(2)).until(() -> busy() > before);
    return call;
  }

  @Test
  void aHotKeySpillsExactlyAtTheBoundInPreferenceOrder() {
    Map<String, Double> weights = Map.of("a", 3.0, "b", 1.0, "c", 1.0, "d", 1.0);
    try (App app =
        new App(
            registry,
            App.orders(
                "bounded-load: {factor: 1.5, min-in-flight: 4}, nodes: [{id: a, weight: 3}]"))) {
      List<String> order =
          app.bean(KeyOwners.class).preference("orders", "hot").stream()
              .map(ServiceInstance::getInstanceId)
              .toList();
      for (int inFlight = 1; inFlight <= 40; inFlight++) {
        int requests = inFlight;
        String expected =
            order.stream()
                .filter(
                    id ->
                        backends.get(id).busy()
                            < Math.max(4, Math.ceil(1.5 * requests * weights.get(id) / 6)))
                .findFirst()
                .orElseThrow();
        assertThat(app.lookUp("hot").at("/lookup/routedTo").asString()).isEqualTo(expected);
        start(app.webClient(), "hot");
        assertThat(backends.takeVisits()).containsExactly(expected);
        assertThat(app.selections("spill") > 0)
            .as("light traffic never spills")
            .matches(spilt -> requests > 4 || !spilt);
      }
      assertThat(app.selections("spill")).isPositive();

      registry.put(backends.add("e"));
      assertThat(app.inFlight()).isEqualTo(40);
      release();
      await().until(() -> app.inFlight() == 0);
    }
  }

  @Test
  void aChoiceIsMadeEvenWhenTheOnlyUntriedNodesAreFull() {
    registry.remove("c", "d");
    try (App app =
        new App(registry, App.orders("bounded-load: {factor: 1.01, min-in-flight: 0}"))) {
      List<String> order = App.preference("k", "a", "b");
      String other =
          App.KEYS.stream()
              .filter(key -> App.preference(key, "a", "b").get(0).equals(order.get(1)))
              .findFirst()
              .orElseThrow();
      start(app.webClient(), other);
      start(app.webClient(), other);
      RetryableRequestContext retry =
          new RetryableRequestContext(
              Registry.instance(order.get(0), Map.of()),
              App.keyed("k").getContext().getClientRequest());

      assertThat(app.lookUp(other).at("/lookup/skipped/0/reason").asString())
          .isEqualTo("overloaded");
      assertThat(app.choose("orders", new DefaultRequest<>(retry)).getInstanceId())
          .isEqualTo(order.get(1));
    }
  }

  @Test
  void aHotKeySpillsNoFurtherThanItsFirstNodes() {
    try (App app =
        new App(
            registry,
            App.orders("bounded-load: {factor: 1.1, min-in-flight: 1}, max-nodes-per-key: 2"))) {
      for (int i = 0; i < 12; i++) {
        start(app.webClient(), "hot");
      }
      assertThat(backends.takeVisits()).hasSameElementsAs(App.preference("hot", IDS).subList(0, 2));
    }
  }

  @Test
  void theBoundIsReckonedAmongThePreferredNodes() {
    for (String id : List.of("a", "b")) {
      registry.put(backends.get(id), Map.of("zone", "here"));
    }
    try (App app =
        new App(
            registry,
            App.orders(
                "bounded-load: {factor: 1.2, min-in-flight: 1}, prefer: {metadata: zone, value: here}"))) {
      for (int i = 0; i < 20; i++) {
        start(app.webClient(), "hot");
      }
      assertThat(App.preference("hot", "a", "b"))
          .map(id -> backends.get(id).busy())
          .containsExactly(12, 8);
    }
  }

  @Test
  void bareChoicesAreNoLoad() {
    try (App app = new App(registry, App.orders("bounded-load.factor: 1.1"))) {
      assertThat(app.routes()).isEqualTo(App.expected(IDS));
      assertThat(app.inFlight()).isZero();
    }
  }

  @Test
  void aCancelledRequestIsReleasedAtOnceAndBlamesNobody() {
    try (App app = new App(registry, App.ORDERS)) {
      for (int i = 0; i < 8; i++) {
        Disposable call = start(app.webClient(), "k");
        assertThat(app.inFlight()).isEqualTo(1);
        call.dispose();
        assertThat(app.inFlight()).isZero();
      }
      assertThat(Stream.of(IDS).map(app::state)).containsOnly("active");
    }
  }

  /** A client that is put together from Spring's classes by hand has no adapter. */
  private static WebClient unfollowed(App app) {
    return WebClient.builder()
        .filter(
            new ReactorLoadBalancerExchangeFilterFunction(
                app.bean(LoadBalancerClientFactory.class), List.of()))
        .build();
  }

  @Test
  void aCancellationThatNoHookSeesExpires() {
    try (App app = new App(registry, App.ORDERS)) {
      start(unfollowed(app), "k").dispose();
      app.clock.advance(Duration.ofSeconds(119));
      assertThat(app.inFlight()).isEqualTo(1);
      app.clock.advance(Duration.ofSeconds(1));
      assertThat(app.inFlight()).isZero();
    }
  }

  @Test
  void aRequestThatEndsAfterItExpiredIsNotCountedTwice() {
    try (App app = new App(registry, App.ORDERS)) {
      Disposable call = start(unfollowed(app), "k");
      app.clock.advance(Duration.ofMinutes(2));
      assertThat(app.inFlight()).isZero();
      release();
      await().until(call::isDisposed);
      assertThat(app.inFlight()).isZero();
    }
  }

  @Test
  void aCallThatAnAdapterFollowsNeverExpires() {
    try (App app = new App(registry, App.ORDERS)) {
      Disposable call =
          start(
              WebClient.builder()
                  .filter(app.bean(LoadBalancedExchangeFilterFunction.class))
                  .build(),
              "k");
      app.clock.advance(Duration.ofHours(1));
      assertThat(app.inFlight()).isEqualTo(1);
      call.dispose();
      assertThat(app.inFlight()).isZero();
    }
  }
}
