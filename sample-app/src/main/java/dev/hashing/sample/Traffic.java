package dev.hashing.sample;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.springframework.stereotype.Component;
import org.springframework.web.client.RestClientException;

/** Sends real requests through the load balancer, for the live page to show. */
@Component
class Traffic {

  private static final int USERS = 1000;
  private static final int HOT_CALLERS = 32;
  private static final int HOT_REQUESTS = 320;
  private static final Duration HOT_WORK = Duration.ofMillis(60);

  /**
   * One request for each user, under both balancers.
   *
   * @param nodes who answered each user under hashing; empty where nobody did
   */
  record Round(List<String> nodes, double hashingHitRate, double roundRobinHitRate) {}

  /** How many of one key's requests each node answered. */
  record HotKey(Map<String, Long> unbounded, Map<String, Long> bounded) {}

  private final Profiles profiles;
  private final Overrides overrides;
  private final Random random = new Random(1);

  Traffic(Profiles profiles, Overrides overrides) {
    this.profiles = profiles;
    this.overrides = overrides;
  }

  synchronized Round round() {
    // A new order each time, or round robin would repeat itself and look like hashing.
    List<Integer> order =
        IntStream.range(0, USERS).boxed().collect(Collectors.toCollection(ArrayList::new));
    Collections.shuffle(order, random);
    CompletableFuture<List<Profiles.Profile>> roundRobin =
        CompletableFuture.supplyAsync(() -> visit(Profiles.ROUND_ROBIN, order));
    List<Profiles.Profile> hashed = visit(Profiles.HASHED, order);
    return new Round(
        hashed.stream().map(Profiles.Profile::node).toList(),
        hitRate(hashed),
        hitRate(roundRobin.join()));
  }

  private List<Profiles.Profile> visit(String service, List<Integer> order) {
    Profiles.Profile[] answers = new Profiles.Profile[USERS];
    order.forEach(user -> answers[user] = fetch(service, "user-" + user, Duration.ZERO));
    return List.of(answers);
  }

  private static double hitRate(List<Profiles.Profile> answers) {
    return (double) answers.stream().filter(Profiles.Profile::cacheHit).count() / answers.size();
  }

  synchronized HotKey hotKey(String key) {
    Map<String, Long> unbounded = burst(key);
    overrides.set("bounded-load.factor", "1.25");
    try {
      return new HotKey(unbounded, burst(key));
    } finally {
      overrides.set("bounded-load.factor", null);
    }
  }

  private Map<String, Long> burst(String key) {
    ExecutorService callers = Executors.newFixedThreadPool(HOT_CALLERS);
    try {
      List<CompletableFuture<Profiles.Profile>> calls =
          Stream.generate(
                  () ->
                      CompletableFuture.supplyAsync(
                          () -> fetch(Profiles.HASHED, key, HOT_WORK), callers))
              .limit(HOT_REQUESTS)
              .toList();
      return calls.stream()
          .map(CompletableFuture::join)
          .collect(
              Collectors.groupingBy(Profiles.Profile::node, TreeMap::new, Collectors.counting()));
    } finally {
      callers.shutdownNow();
    }
  }

  private Profiles.Profile fetch(String service, String user, Duration work) {
    try {
      return profiles.fetch(service, user, work);
    } catch (RestClientException nobodyAnswered) {
      return new Profiles.Profile(user, "", false);
    }
  }
}
