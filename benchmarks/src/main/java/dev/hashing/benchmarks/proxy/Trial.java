package dev.hashing.benchmarks.proxy;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * One fault against one proxy: fresh nodes, where each key lived at first, and the steps to take.
 */
final class Trial implements AutoCloseable {

  /**
   * What a fault did.
   *
   * @param figure what the fault counts
   * @param moved the healthy nodes' keys that ever reached another node, or in the end reach none
   */
  record Result(int figure, int moved) {}

  static final List<String> KEYS = IntStream.range(0, 400).mapToObj(i -> "user-" + i).toList();

  static final Duration TRAFFIC = Duration.ofSeconds(12);

  private final List<Backend> nodes;
  private final List<Backend> spares;
  private final Proxy proxy;
  private final Caller caller;

  /** How many keys to ask for at once, to learn their nodes. Several would meet a load bound. */
  private final int atOnce;

  private final Map<String, String> owners = new HashMap<>();
  private final Set<String> unhealthy = new HashSet<>();
  private final List<Caller.Answer> answers = new ArrayList<>();

  private Trial(Fault fault, Proxy.Starter starter) throws IOException {
    nodes = backends(0, fault.nodes());
    spares = backends(fault.nodes(), fault.nodes() + 4);
    proxy = starter.start(fault, nodes, spares);
    caller = new Caller(proxy.port(), "/" + fault.id());
    atOnce = fault.settings().contains(Fault.Setting.BOUND) ? 1 : 4;
  }

  static Result run(Fault fault, Proxy.Starter starter) throws IOException {
    try (Trial trial = new Trial(fault, starter)) {
      trial.findOwners();
      int figure = fault.inflict(trial);
      return new Result(figure, trial.healthyKeysMoved());
    }
  }

  private static List<Backend> backends(int from, int to) {
    return IntStream.range(from, to).mapToObj(i -> new Backend("node-" + i)).toList();
  }

  private void findOwners() {
    owners.put(KEYS.get(0), ownerOf(KEYS.get(0)));
    for (Caller.Answer answer : locate(KEYS)) {
      String key = answer.key();
      owners.put(key, answer.good() ? requireNonNull(answer.node()) : ownerOf(key));
    }
  }

  private List<Caller.Answer> locate(List<String> keys) {
    return requireNonNull(
        Flux.fromIterable(keys).flatMap(caller::get, atOnce).collectList().block());
  }

  /** Asks again if need be: a cold JVM, or a service's first request, can miss a time limit. */
  private String ownerOf(String key) {
    for (int tries = 0; tries < 50; tries++) {
      Caller.Answer answer = requireNonNull(caller.get(key).block());
      if (answer.good()) {
        return requireNonNull(answer.node());
      }
      Server.pause(Duration.ofMillis(100));
    }
    throw new IllegalStateException("Requests fail before the fault: see the proxies' logs");
  }

  private int healthyKeysMoved() {
    Set<String> healthy = new HashSet<>(KEYS);
    healthy.removeIf(key -> unhealthy.contains(owners.get(key)));
    List<Caller.Answer> last = locate(KEYS.stream().filter(healthy::contains).toList());
    return (int)
        Stream.concat(answers.stream().filter(answer -> answer.node() != null), last.stream())
            .filter(answer -> healthy.contains(answer.key()))
            .filter(answer -> !requireNonNull(owners.get(answer.key())).equals(answer.node()))
            .map(Caller.Answer::key)
            .distinct()
            .count();
  }

  Caller caller() {
    return caller;
  }

  List<Backend> nodes() {
    return nodes;
  }

  /**
   * Returns the node to make sick, whose keys then do not count as healthy. The proxies hash
   * differently, so it is the one whose share of the keys is nearest to an even one.
   */
  Backend victim() {
    int even = KEYS.size() / nodes.size();
    Backend victim =
        Collections.min(
            nodes, Comparator.comparingInt(node -> Math.abs(keysOf(node).size() - even)));
    unhealthy.add(victim.id());
    return victim;
  }

  /** Returns the first nodes, to make sick. Their keys then do not count as healthy. */
  List<Backend> victims(int count) {
    nodes.subList(0, count).forEach(node -> unhealthy.add(node.id()));
    return nodes.subList(0, count);
  }

  List<String> keysOf(Backend node) {
    return KEYS.stream().filter(key -> node.id().equals(owners.get(key))).toList();
  }

  void replace(int index) throws IOException {
    unhealthy.add(nodes.get(index).id());
    proxy.replace(nodes.get(index), spares.get(index));
  }

  Backend addNode() throws IOException {
    proxy.add(spares.get(0));
    return spares.get(0);
  }

  void drain(Backend node) throws IOException {
    proxy.drain(node);
  }

  /** Asks for each key once, one at a time, so that no load bound moves it. */
  List<Caller.Answer> sweep(List<String> keys) {
    return record(Flux.fromIterable(keys).concatMap(caller::get));
  }

  /**
   * Sends the usual traffic, the same for every proxy, and returns how many failed or were slow.
   */
  int traffic() {
    return trafficBeside(Mono.empty());
  }

  int trafficBeside(Mono<?> more) {
    return bad(traffic(100, TRAFFIC, more));
  }

  List<Caller.Answer> traffic(int perSecond, Duration time, Mono<?> more) {
    Random random = new Random(1);
    Stream<String> keys = Stream.generate(() -> KEYS.get(random.nextInt(KEYS.size())));
    return record(send(keys, perSecond, time).mergeWith(more.then(Mono.empty())));
  }

  /** Sends 100 POSTs a second, and returns how many failed or did not arrive exactly once. */
  int postsBeside(int count, Mono<?> more) {
    List<String> keys = new Random(1).ints(count, 0, KEYS.size()).mapToObj(KEYS::get).toList();
    List<Caller.Answer> answered =
        record(
            Flux.interval(Duration.ofMillis(10))
                .take(count)
                .flatMapSequential(
                    tick -> caller.post(keys.get(tick.intValue()), tick.toString()), count)
                .mergeWith(more.then(Mono.empty())));
    Map<String, Long> arrivals =
        nodes.stream()
            .flatMap(node -> node.posts().stream())
            .collect(Collectors.groupingBy(name -> name, Collectors.counting()));
    System.out.printf(
        "%s: %d POSTs failed, and %d arrived twice%n",
        proxy.getClass().getSimpleName(),
        answered.stream().filter(answer -> !answer.whole()).count(),
        arrivals.values().stream().filter(times -> times > 1).count());
    return (int)
        IntStream.range(0, count)
            .filter(
                i ->
                    !answered.get(i).whole() || arrivals.getOrDefault(Integer.toString(i), 0L) != 1)
            .count();
  }

  /** Sends at a fixed rate, however long the answers take. */
  Flux<Caller.Answer> send(Stream<String> keys, int perSecond, Duration time) {
    List<String> all = keys.limit(time.toSeconds() * perSecond).toList();
    return Flux.interval(Duration.ofSeconds(1).dividedBy(perSecond))
        .take(all.size())
        .flatMap(tick -> caller.get(all.get(tick.intValue())), all.size());
  }

  static int bad(List<Caller.Answer> answers) {
    return (int) answers.stream().filter(answer -> !answer.good()).count();
  }

  private List<Caller.Answer> record(Flux<Caller.Answer> requests) {
    List<Caller.Answer> these = requireNonNull(requests.collectList().block());
    answers.addAll(these);
    return these;
  }

  @Override
  public void close() {
    caller.close();
    proxy.close();
    nodes.forEach(Backend::close);
    spares.forEach(Backend::close);
  }
}
