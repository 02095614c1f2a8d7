package dev.hashing.sample;

import static java.util.Objects.requireNonNull;

import dev.hashing.spring.KeyOwners;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.springframework.stereotype.Component;
import org.springframework.web.client.RestClientException;

/** Sends real requests through the load balancer, for the live page to show. */
@Component
class Traffic implements AutoCloseable {

  private static final List<String> USERS =
      IntStream.range(0, 1000).mapToObj(i -> "user-" + i).toList();
  private static final int SAVES = 100;
  private static final int BAD_REQUESTS = 200;
  private static final int BURST_CALLERS = 32;
  private static final int HOT_REQUESTS = 320;
  private static final Duration HOT_WORK = Duration.ofMillis(60);

  /** How long a user lets the one before finish, so that a sick node does not hold up the rest. */
  private static final Duration PATIENCE = Duration.ofMillis(20);

  /**
   * One request for each user, under both balancers.
   *
   * @param nodes who answered each user under hashing; empty where the request failed
   * @param owners whom each user belongs to, sick or well
   */
  record Round(List<String> nodes, List<String> owners, Score hashing, Score roundRobin) {}

  /**
   * How the users fared under one balancer. The slow were answered, after half a second or more.
   */
  record Score(double hitRate, long failed, long slow) {}

  /** How many of one key's requests each node answered. */
  record HotKey(Map<String, Long> unbounded, Map<String, Long> bounded) {}

  /** What came of the requests for the key that no backend can serve. */
  record BadKey(String key, String owner, int sent, long failed) {}

  /** How many of the same writes failed under each balancer. */
  record Saves(int sent, long hashingFailed, long roundRobinFailed) {}

  private record Answer(String node, boolean cacheHit, boolean slow) {
    boolean failed() {
      return node.isEmpty();
    }
  }

  private final Profiles profiles;
  private final Overrides overrides;
  private final KeyOwners owners;
  private final Random random = new Random(1);
  private final ExecutorService threads = Executors.newCachedThreadPool();

  Traffic(Profiles profiles, Overrides overrides, KeyOwners owners) {
    this.profiles = profiles;
    this.overrides = overrides;
    this.owners = owners;
  }

  synchronized Round round() {
    // A new order each time, or round robin would repeat itself and look like hashing.
    List<String> order = new ArrayList<>(USERS);
    Collections.shuffle(order, random);
    CompletableFuture<List<Answer>> roundRobin =
        CompletableFuture.supplyAsync(() -> visit(Profiles.ROUND_ROBIN, order), threads);
    List<Answer> hashed = visit(Profiles.HASHED, order);
    return new Round(
        hashed.stream().map(Answer::node).toList(),
        USERS.stream().map(this::owner).toList(),
        score(hashed),
        score(roundRobin.join()));
  }

  /** Sends the users in this order, and returns their answers in the order of {@link #USERS}. */
  private List<Answer> visit(String service, List<String> order) {
    Map<String, CompletableFuture<Answer>> calls =
        inTurn(order, user -> fetch(service, user, Duration.ZERO));
    return USERS.stream().map(calls::get).map(CompletableFuture::join).toList();
  }

  private <T> Map<String, CompletableFuture<T>> inTurn(
      List<String> users, Function<String, T> request) {
    Map<String, CompletableFuture<T>> calls = new HashMap<>();
    for (String user : users) {
      CompletableFuture<T> call = CompletableFuture.supplyAsync(() -> request.apply(user), threads);
      calls.put(user, call);
      call.copy().completeOnTimeout(null, PATIENCE.toMillis(), TimeUnit.MILLISECONDS).join();
    }
    return calls;
  }

  private String owner(String key) {
    return requireNonNull(owners.owners(Profiles.HASHED, key, 1).get(0).getInstanceId());
  }

  private static Score score(List<Answer> answers) {
    return new Score(
        (double) count(answers, Answer::cacheHit) / answers.size(),
        count(answers, Answer::failed),
        count(answers, Answer::slow));
  }

  private static long count(List<Answer> answers, Predicate<Answer> wanted) {
    return answers.stream().filter(wanted).count();
  }

  synchronized Saves saves() {
    return new Saves(SAVES, failedSaves(Profiles.HASHED), failedSaves(Profiles.ROUND_ROBIN));
  }

  private long failedSaves(String service) {
    return inTurn(USERS.subList(0, SAVES), user -> save(service, user)).values().stream()
        .filter(saved -> !saved.join())
        .count();
  }

  private boolean save(String service, String user) {
    try {
      profiles.save(service, user);
      return true;
    } catch (RestClientException failed) {
      return false;
    }
  }

  synchronized BadKey badKey() {
    List<Answer> answers = burst(Backend.BAD_KEY, BAD_REQUESTS, Duration.ZERO);
    return new BadKey(
        Backend.BAD_KEY, owner(Backend.BAD_KEY), answers.size(), count(answers, Answer::failed));
  }

  synchronized HotKey hotKey(String key) {
    // The hot key is slow on purpose, and only the load bound should move it.
    overrides.set("ejection.slow-factor", "1000");
    try {
      Map<String, Long> unbounded = spread(key);
      overrides.set("bounded-load.factor", "1.25");
      return new HotKey(unbounded, spread(key));
    } finally {
      overrides.set("bounded-load.factor", null);
      overrides.set("ejection.slow-factor", null);
    }
  }

  private Map<String, Long> spread(String key) {
    return burst(key, HOT_REQUESTS, HOT_WORK).stream()
        .collect(Collectors.groupingBy(Answer::node, TreeMap::new, Collectors.counting()));
  }

  private List<Answer> burst(String key, int requests, Duration work) {
    ExecutorService callers = Executors.newFixedThreadPool(BURST_CALLERS);
    try {
      List<CompletableFuture<Answer>> calls =
          Stream.generate(
                  () ->
                      CompletableFuture.supplyAsync(
                          () -> fetch(Profiles.HASHED, key, work), callers))
              .limit(requests)
              .toList();
      return calls.stream().map(CompletableFuture::join).toList();
    } finally {
      callers.shutdownNow();
    }
  }

  private Answer fetch(String service, String user, Duration work) {
    long start = System.nanoTime();
    try {
      Profiles.Profile profile = profiles.fetch(service, user, work);
      long millis = TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - start);
      return new Answer(profile.node(), profile.cacheHit(), millis >= Condition.SLOW.delayMillis());
    } catch (RestClientException failed) {
      return new Answer("", false, false);
    }
  }

  @Override
  public void close() {
    threads.shutdownNow();
  }
}
