package dev.hashing.benchmarks.proxy;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** The scripts of the rows in which nodes restart, join or are drained. */
final class FleetChanges {

  private static final List<String> CALLERS = Trial.KEYS.subList(0, 300);
  private static final List<String> ROOMS = Trial.KEYS.subList(0, 60);

  private FleetChanges() {}

  static int refusedPosts(Trial trial) {
    trial.victim().close();
    return trial.postsBeside(400, Mono.empty());
  }

  static int rollingRestart(Trial trial) {
    List<Backend> nodes = trial.victims(trial.nodes().size());
    Runnable story =
        () -> {
          for (Backend node : nodes) {
            Server.pause(Duration.ofMillis(2500));
            node.stopGracefully();
            Server.pause(Duration.ofMillis(1500));
            node.restart();
          }
        };
    return trial.postsBeside(
        2200, Mono.fromRunnable(story).subscribeOn(Schedulers.boundedElastic()));
  }

  static int keysAfterAReturn(Trial trial) {
    List<Caller.Answer> before = trial.sweep(CALLERS);
    Backend node = trial.victim();
    node.close();
    List<Caller.Answer> unused = trial.traffic(100, Duration.ofSeconds(3), Mono.empty());
    node.restart();
    Server.pause(Duration.ofSeconds(3));
    return movedSince(before, trial);
  }

  static int sessionsAfterAJoin(Trial trial) throws IOException {
    List<Caller.Answer> before = trial.sweep(CALLERS);
    awaitNewcomers(trial, trial.addNode(), true);
    return movedSince(before, trial);
  }

  static int sessionsAfterADrain(Trial trial) throws IOException {
    List<Caller.Answer> before = trial.sweep(CALLERS);
    Backend node = trial.victim();
    trial.drain(node);
    awaitNewcomers(trial, node, false);
    return movedSince(before, trial);
  }

  /** The failed node's sessions start anew on other nodes, and must not be lost a second time. */
  static int sessionsAfterAReturn(Trial trial) {
    Backend node = trial.victim();
    node.close();
    awaitNewcomers(trial, node, false);
    List<Caller.Answer> before = trial.sweep(CALLERS);
    node.restart();
    awaitNewcomers(trial, node, true);
    return movedSince(before, trial);
  }

  /** Each room has two members before the change, and one more after it. */
  static int splitRooms(Trial trial) throws IOException {
    List<List<Supplier<@Nullable String>>> rooms = new ArrayList<>();
    for (String room : ROOMS) {
      rooms.add(
          new ArrayList<>(List.of(trial.caller().joinRoom(room), trial.caller().joinRoom(room))));
    }
    awaitNewcomers(trial, trial.addNode(), true);
    for (int i = 0; i < ROOMS.size(); i++) {
      rooms.get(i).add(trial.caller().joinRoom(ROOMS.get(i)));
    }
    Server.pause(Duration.ofSeconds(5));
    return (int) rooms.stream().filter(FleetChanges::isSplit).count();
  }

  private static boolean isSplit(List<Supplier<@Nullable String>> members) {
    Set<@Nullable String> nodes = new HashSet<>();
    members.forEach(member -> nodes.add(member.get()));
    return nodes.size() > 1 || nodes.contains(null);
  }

  /**
   * Waits until new callers reach the node, or no longer do. Without that, a proxy that had not
   * noticed the change would get a perfect count.
   */
  private static void awaitNewcomers(Trial trial, Backend node, boolean reach) {
    for (int round = 0; round < 100; round++) {
      String prefix = "new-" + reach + "-" + round + "-";
      List<String> keys = IntStream.range(0, 60).mapToObj(i -> prefix + i).toList();
      if (trial.sweep(keys).stream().anyMatch(answer -> node.id().equals(answer.node())) == reach) {
        return;
      }
    }
    throw new IllegalStateException("A proxy did not notice the change of " + node.id());
  }

  /** Asks again for each caller, and counts those that fail or reach another node. */
  private static int movedSince(List<Caller.Answer> before, Trial trial) {
    List<Caller.Answer> after = trial.sweep(CALLERS);
    return (int)
        IntStream.range(0, CALLERS.size())
            .filter(
                i ->
                    !after.get(i).whole()
                        || !Objects.equals(before.get(i).node(), after.get(i).node()))
            .count();
  }
}
