package dev.hashing.spring;

import dev.hashing.fixtures.TestClock;
import dev.hashing.spring.internal.config.ServiceSettings;
import dev.hashing.spring.internal.config.SettingsReader;
import dev.hashing.spring.internal.health.Call;
import dev.hashing.spring.internal.health.End;
import dev.hashing.spring.internal.health.Health;
import dev.hashing.spring.internal.health.NodeHealth;
import dev.hashing.spring.internal.membership.InstanceSource;
import dev.hashing.spring.internal.membership.MembershipTracker;
import dev.hashing.spring.internal.membership.Offer;
import dev.hashing.spring.internal.routing.Router;
import dev.hashing.spring.internal.routing.Trail;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.function.IntSupplier;
import java.util.function.LongSupplier;
import java.util.stream.IntStream;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.core.env.StandardEnvironment;
import reactor.core.publisher.Flux;

/**
 * Seeded traffic through the real router and its health, on an injected clock. Only the network and
 * the nodes are made up. Requests arrive at random, at a given rate, and are never retried.
 */
final class Simulation {
  /** What a node does with a request: a status after so many milliseconds, or 0 to refuse it. */
  record Answer(int status, long millis) {
    static final Answer WELL = new Answer(200, 5);

    static Answer of(int status) {
      return new Answer(status, 5);
    }
  }

  /** The behaviour of all the nodes. A key is its number, or -1 for none. */
  interface World {
    Answer answer(String node, int key);
  }

  private record Pending(long at, long order, Call call, Answer answer, boolean givenUp) {}

  final SplittableRandom random;
  final TestClock clock = new TestClock();

  /** Requests that failed, were given up or took over 100 ms, since the last {@link #reset}. */
  int harmed;

  /** The keys that went to any node but their owner, since the last {@link #reset}. */
  final Set<Integer> moved = new HashSet<>();

  private final ServiceSettings settings;
  private final Health health;

  private final TestDialler dialler = new TestDialler(clock, this::accepts);
  private final Router router;
  private final MembershipTracker tracker;
  private final InstanceSource source;
  private final List<ServiceInstance> instances = new ArrayList<>();
  private final Queue<Pending> pending =
      new PriorityQueue<>(Comparator.comparingLong(Pending::at).thenComparingLong(Pending::order));
  private Offer offer;
  private World present;
  private IntSupplier keys = () -> -1;
  private LongSupplier patience = () -> Long.MAX_VALUE;
  private double millisApart = 10;
  private double time;
  private long sent;

  /** Makes nodes n0, n1 and so on, under these further settings of the service. */
  Simulation(long seed, int nodes, String more) {
    StandardEnvironment environment = new StandardEnvironment();
    environment.getPropertySources().addFirst(App.load(App.orders("enabled: true, " + more)));
    random = new SplittableRandom(seed);
    settings = SettingsReader.read(environment, false).of("orders");
    health = new Health("orders", clock, dialler, () -> {});
    router = new Router(health, clock);
    source = new InstanceSource(Suppliers.of(Flux.just(instances)), null);
    tracker =
        new MembershipTracker(
            "orders",
            settings,
            source,
            clock,
            Runnable::run,
            event -> {},
            (before, after) -> {
              health.changed(before, after);
              router.changed(before, after);
            });
    time = (double) clock.millis();
    join(IntStream.range(0, nodes).mapToObj(i -> "n" + i).toArray(String[]::new));
  }

  void join(String... ids) {
    Arrays.stream(ids).forEach(id -> instances.add(Registry.instance(id, Map.of())));
    offer = tracker.offer(source, settings).block();
  }

  Simulation rate(double perSecond) {
    millisApart = 1000 / perSecond;
    return this;
  }

  Simulation keys(IntSupplier next) {
    keys = next;
    return this;
  }

  Simulation uniformKeys(int count) {
    return keys(() -> random.nextInt(count));
  }

  /** Draws key k with a chance near 1 / (k + 1). */
  Simulation zipfKeys(int count) {
    return keys(() -> (int) Math.pow(count + 1, random.nextDouble()) - 1);
  }

  Simulation oneKeyForEachNode() {
    Map<String, Integer> first = new TreeMap<>();
    for (int key = 0; first.size() < instances.size(); key++) {
      first.putIfAbsent(owner(key), key);
    }
    List<Integer> all = List.copyOf(first.values());
    return keys(() -> all.get(random.nextInt(all.size())));
  }

  /** Sets how many milliseconds each caller waits. */
  Simulation patience(LongSupplier millis) {
    patience = millis;
    return this;
  }

  String owner(int key) {
    return offer.membership().placement().owner(bytes(key)).id();
  }

  private static byte[] bytes(int key) {
    return ByteBuffer.allocate(4).putInt(key).array();
  }

  Simulation reset() {
    harmed = 0;
    moved.clear();
    return this;
  }

  /** Sends requests. Those that are still under way at the end go on in the next run. */
  Simulation run(int requests, World world) {
    present = world;
    for (int i = 0; i < requests; i++) {
      time -= millisApart * Math.log(1 - random.nextDouble());
      advanceTo((long) time);
      send(keys.getAsInt(), world);
    }
    return this;
  }

  private boolean accepts(int port) {
    return instances.stream()
        .filter(instance -> instance.getPort() == port)
        .anyMatch(instance -> present.answer(instance.getInstanceId(), -1).status() != 0);
  }

  private void send(int key, World world) {
    Trail trail = new Trail();
    dialler.catchUp();
    String node = router.choose(offer, key < 0 ? null : bytes(key), trail).getInstanceId();
    if (key >= 0 && !node.equals(owner(key))) {
      moved.add(key);
    }
    Answer answer = world.answer(node, key);
    long waited = Math.min(answer.millis(), patience.getAsLong());
    if (answer.status() != 200 || waited < answer.millis() || waited > 100) {
      harmed++;
    }
    pending.add(
        new Pending(
            clock.millis() + waited, sent++, trail.call(), answer, waited < answer.millis()));
  }

  private void advanceTo(long millis) {
    while (!pending.isEmpty() && pending.peek().at() <= millis) {
      Pending next = pending.remove();
      clock.advance(Duration.ofMillis(next.at() - clock.millis()));
      if (next.givenUp()) {
        next.call().end(End.ABANDONED);
      } else if (next.answer().status() == 0) {
        next.call().end(End.UNREACHABLE);
      } else {
        next.call().headers(next.answer().status());
        next.call().end(End.ANSWERED);
      }
    }
    clock.advance(Duration.ofMillis(millis - clock.millis()));
  }

  /** Returns the nodes that have ever been ejected. */
  List<String> ejected() {
    return offer.membership().ids().stream()
        .filter(id -> health.node(id).ejections() > 0)
        .sorted()
        .toList();
  }

  NodeHealth node(String id) {
    return health.node(id);
  }
}
