package dev.hashing.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.function.LongSupplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.cloud.client.DefaultServiceInstance;
import org.springframework.cloud.loadbalancer.cache.LoadBalancerCacheManager;
import org.springframework.cloud.loadbalancer.core.CachingServiceInstanceListSupplier;

class WarmUpTest {

  private final Registry registry = Registry.of("a", "b", "c");
  @AutoClose private final App app = new App(registry, App.orders("warm-up: 100s"));

  @Test
  void aNewcomerTakesAGrowingPartOfItsOwnKeysAndNoKeyBounces() {
    Map<String, String> start = app.routes();
    assertThat(start).isEqualTo(App.expected("a", "b", "c"));
    Map<String, String> end = App.expected("a", "b", "c", "d");
    int own = Collections.frequency(end.values(), "d");
    registry.put("d", Map.of());

    Map<String, String> previous = start;
    for (int percent = 0; percent < 100; percent += 25) {
      Map<String, String> now = app.routes();
      for (String key : App.KEYS) {
        assertThat(now.get(key)).isIn(previous.get(key), end.get(key));
      }
      // A binomial's standard deviation is at most 8 of these 250 keys.
      assertThat(Collections.frequency(now.values(), "d"))
          .isCloseTo(own * percent / 100, within(percent == 0 ? 0 : 30));
      assertThat(app.state("d")).isEqualTo("warming");
      assertThat(Instant.parse(app.node("d").get("until").asString()))
          .isEqualTo(app.clock.instant().plusSeconds(100 - percent));
      previous = now;
      app.clock.advance(Duration.ofSeconds(25));
    }
    assertThat(app.routes()).isEqualTo(end);
    assertThat(app.selections("warm-up")).isPositive();

    app.refresh(App.orders("warm-up: 1h"));
    assertThat(app.state("d")).isEqualTo("active");
  }

  @Test
  void noKeyBouncesInARollingDeploy() {
    registry.remove("c");
    app.routes();
    registry.put("c", Map.of()).remove("a");
    app.routes();
    app.clock.advance(Duration.ofSeconds(50));
    registry.put("d", Map.of()).remove("b");

    Map<String, String> end = App.expected("c", "d");
    Map<String, String> previous = app.routes();
    assertThat(previous.values()).containsOnly("c");
    for (int step = 0; step < 10; step++) {
      app.clock.advance(Duration.ofSeconds(10));
      Map<String, String> now = app.routes();
      for (String key : App.KEYS) {
        assertThat(now.get(key)).isIn(previous.get(key), end.get(key));
      }
      previous = now;
    }
    assertThat(previous).isEqualTo(end);
  }

  @ParameterizedTest
  @CsvSource({"4, 1", "4, 3", "4, 30", "10, 2"})
  void noNodeHasOverTwiceItsShareInARollingDeploy(int nodes, int secondsApart) {
    registry.remove("a", "b", "c");
    List<String> ids = new ArrayList<>(IntStream.range(0, nodes).mapToObj(i -> "old" + i).toList());
    ids.forEach(id -> registry.put(id, Map.of()));
    Map<String, String> previous = app.routes();
    for (int step = 0; step < nodes + 6; step++) {
      if (step < nodes) {
        registry.put("new" + step, Map.of()).remove("old" + step);
        ids.set(step, "new" + step);
      }
      Map<String, String> owners = App.expected(ids.toArray(String[]::new));
      Map<String, String> now = app.routes();
      for (String key : App.KEYS) {
        if (previous.get(key).equals(owners.get(key))) {
          assertThat(now.get(key))
              .as("a key that is with its owner stays")
              .isEqualTo(owners.get(key));
        }
      }
      // Twice the share, and three standard deviations of a sample of 1,000 keys.
      double most = 2000.0 / nodes + 3 * Math.sqrt(2000.0 / nodes * (1 - 2.0 / nodes));
      assertThat(ids).allMatch(id -> Collections.frequency(now.values(), id) <= most);
      previous = now;
      app.clock.advance(Duration.ofSeconds(step < nodes ? secondsApart : 20));
    }
    assertThat(previous).isEqualTo(App.expected(ids.toArray(String[]::new)));
  }

  @Test
  void aNodeThatIsReplacedUnderItsIdWarmsUp() {
    app.routes();
    registry.put("c", new DefaultServiceInstance("c", "orders", "127.0.0.2", 1, false));
    assertThat(app.routes()).isEqualTo(App.expected("a", "b"));
    app.clock.advance(Duration.ofSeconds(100));
    assertThat(app.routes()).isEqualTo(App.expected("a", "b", "c"));
  }

  /** Each spelling of a name has a discovery cache of its own, and either may be ahead. */
  @Test
  void aNewcomerThatAnotherSpellingSeesFirstWarmsUpOnce() {
    try (App cached =
        new App(
            registry,
            App.orders("warm-up: 100s")
                + "spring.cloud.loadbalancer.cache: {enabled: true, ttl: 1h}")) {
      LongSupplier taken =
          () ->
              App.KEYS.stream()
                  .filter(
                      key -> cached.choose("ORDERS", App.keyed(key)).getInstanceId().equals("d"))
                  .count();
      cached.routes();
      registry.put("d", Map.of());
      assertThat(taken.getAsLong()).isZero();
      cached.clock.advance(Duration.ofSeconds(50));
      long half = taken.getAsLong();

      cached
          .bean(LoadBalancerCacheManager.class)
          .getCache(CachingServiceInstanceListSupplier.SERVICE_INSTANCE_CACHE_NAME)
          .clear();
      assertThat(cached.state("d")).isEqualTo("warming");
      assertThat(taken.getAsLong()).isPositive().isEqualTo(half);
    }
  }

  @Test
  void nodesThatReturnFromADiscoveryOutageAreWarm() {
    app.routes();
    registry.remove("a", "b", "c");
    app.describe();
    Stream.of("a", "b", "c").forEach(id -> registry.put(id, Map.of()));

    assertThat(app.routes()).isEqualTo(App.expected("a", "b", "c"));
    assertThat(app.state("a")).isEqualTo("active");
    assertThat(app.builds()).as("the first placement, and the empty one").isEqualTo(2);
  }

  @Test
  void aNodeThatWasDrainedWarmsUpAndServesAloneIfItMust() {
    registry.put("c", Map.of("weight", "0"));
    assertThat(app.state("c")).isEqualTo("drained");
    registry.put("c", Map.of());
    assertThat(app.state("c")).isEqualTo("warming");

    registry.remove("a", "b");
    assertThat(app.routes().values()).containsOnly("c");
  }
}
