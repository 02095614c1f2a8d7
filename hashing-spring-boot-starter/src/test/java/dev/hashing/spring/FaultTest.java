package dev.hashing.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.hashing.fixtures.Backends;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.springframework.cloud.loadbalancer.cache.LoadBalancerCacheManager;
import org.springframework.cloud.loadbalancer.core.CachingServiceInstanceListSupplier;
import org.springframework.web.client.RestClient;

/** Real traffic from many callers, while things go wrong. */
class FaultTest {

  private static final int CALLERS = 32;
  private static final String[] FIVE = {"a", "b", "c", "d", "e"};
  private static final String CACHED =
      "spring.cloud.loadbalancer.cache: {enabled: true, ttl: 1h}\n";

  @AutoClose private final Backends backends = new Backends(FIVE);
  private final Registry registry = Registry.of(backends);

  @Test
  void noRequestFailsAndNoKeyStraysWhileANodeDiesReturnsAndAnotherJoins() {
    Map<String, String> start = App.expected(FIVE);
    Map<String, String> withoutC = App.expected("a", "b", "d", "e");
    Map<String, String> end = App.expected("a", "b", "c", "d", "e", "f");
    AtomicInteger sent = new AtomicInteger();
    AtomicInteger fellBack = new AtomicInteger();
    AtomicBoolean killed = new AtomicBoolean();
    AtomicBoolean joined = new AtomicBoolean();
    AtomicBoolean back = new AtomicBoolean();

    try (App app =
        new App(
            registry,
            App.ORDERS
                + CACHED
                + "spring.cloud.loadbalancer.retry.max-retries-on-next-service-instance: 2")) {
      RestClient client = app.restClient();
      App.concurrently(
          CALLERS,
          caller -> {
            for (int i = sent.getAndIncrement(); i < 50_000; i = sent.getAndIncrement()) {
              switch (i) {
                case 10_000 -> {
                  killed.set(true);
                  backends.get("c").crash();
                }
                case 20_000 -> {
                  joined.set(true);
                  registry.put(backends.add("f"));
                  app.bean(LoadBalancerCacheManager.class)
                      .getCache(CachingServiceInstanceListSupplier.SERVICE_INSTANCE_CACHE_NAME)
                      .clear();
                }
                case 30_000 -> {
                  assertThat(app.state("c")).isEqualTo("ejected");
                  backends.get("c").restart();
                  app.clock.advance(Duration.ofSeconds(30));
                  await().until(() -> app.state("c").equals("active"));
                  back.set(true);
                }
                default -> {}
              }
              String key = App.KEYS.get(i % App.KEYS.size());
              boolean wasBack = back.get();
              String node =
                  client
                      .get()
                      .uri("http://orders/")
                      .header("X-Key", key)
                      .retrieve()
                      .toBodilessEntity()
                      .getHeaders()
                      .getFirst("X-Node");

              if (wasBack) {
                assertThat(node).isEqualTo(end.get(key));
              } else if (!node.equals(start.get(key))
                  && !(joined.get() && node.equals(end.get(key)))) {
                assertThat(killed).isTrue();
                assertThat(start.get(key)).as("only the dead node's keys move").isEqualTo("c");
                assertThat(node)
                    .isIn(withoutC.get(key), App.preference(key, "a", "b", "d", "e", "f").get(0));
                fellBack.incrementAndGet();
              }
            }
          });

      assertThat(fellBack.get()).isGreaterThan(2000);
      assertThat(App.KEYS).allMatch(key -> app.call(key).equals(end.get(key)));
      assertThat(app.inFlight()).isZero();
      System.out.printf(
          "50,000 requests, none failed; %d fell back, after %.0f retries%n",
          fellBack.get(), app.selections("retry"));
    }
  }

  @Test
  void aHotKeyLeavesTheBusiestNodeWithinTheBound() {
    int bound = (int) Math.ceil(1.25 * CALLERS / FIVE.length);
    int unbounded = busiest(App.ORDERS);
    try (Backends fresh = new Backends(FIVE)) {
      fresh.forEach(registry::put);
      int bounded = busiest(App.orders("bounded-load.factor: 1.25"), fresh);
      System.out.printf(
          "Busiest node: %d in flight with a bound of %d, and %d with none%n",
          bounded, bound, unbounded);
      assertThat(bounded).isLessThanOrEqualTo(bound);
      assertThat(unbounded).isGreaterThan(bound);
    }
  }

  private int busiest(String yaml) {
    return busiest(yaml, backends);
  }

  private int busiest(String yaml, Backends slow) {
    slow.forEach(backend -> backend.beforeAnswering(() -> LockSupport.parkNanos(20_000_000)));
    try (App app = new App(registry, yaml + CACHED)) {
      RestClient client = app.restClient();
      App.concurrently(
          CALLERS,
          caller -> {
            for (int i = 0; i < 100; i++) {
              String key = (i + caller) % 2 == 0 ? "hot" : "user-" + caller + "-" + i;
              client.get().uri("http://orders/").header("X-Key", key).retrieve().toBodilessEntity();
            }
          });
      assertThat(app.inFlight()).isZero();
    }
    return Stream.of(FIVE).mapToInt(id -> slow.get(id).busiest()).max().orElseThrow();
  }
}
