package dev.hashing.spring.worlds;

import dev.hashing.spring.internal.health.End;
import dev.hashing.spring.internal.health.Health;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;

/** A balancer whose calls a test makes one by one. */
final class Desk {
  final Timeline time = new Timeline();

  /** The nodes that fail a dial. */
  final Set<Integer> down = new HashSet<>();

  final Balancer balancer;
  final Health health;
  int dials;
  int preferred;

  Desk(int nodes, String... settings) {
    balancer =
        new Balancer(
            List.of(settings),
            time,
            node -> {
              dials++;
              return !down.contains(node);
            });
    health = balancer.health;
    list(0, nodes);
  }

  /** Makes discovery list the nodes from the first number up to the second. */
  void list(int from, int to) {
    balancer.list(IntStream.range(from, to).boxed().toList(), node -> 1, node -> node < preferred);
  }

  void pass(long millis) {
    time.advanceTo(time.millis() + millis);
  }

  /** Makes a call of 5 ms, given each node's status or {@link Fleet#REFUSED}. Returns its node. */
  int call(int key, IntUnaryOperator status) {
    Balancer.Choice choice = balancer.choose(key);
    pass(3);
    int answer = status.applyAsInt(choice.node());
    if (answer == Fleet.REFUSED) {
      choice.call().end(End.UNREACHABLE);
    } else {
      choice.call().headers(answer);
      choice.call().end(End.ANSWERED);
    }
    pass(2);
    return choice.node();
  }

  int call(int key) {
    return call(key, node -> down.contains(node) ? Fleet.REFUSED : 200);
  }

  /** Calls 200 keys, and returns how many did not go home. */
  long traffic(IntUnaryOperator status) {
    return IntStream.range(0, 200).filter(key -> call(key, status) != balancer.home(key)).count();
  }

  long traffic() {
    return traffic(node -> down.contains(node) ? Fleet.REFUSED : 200);
  }

  int[] keysOf(int node) {
    return IntStream.range(0, 1000).filter(key -> balancer.home(key) == node).toArray();
  }

  boolean isOut(int node) {
    return health.isOut(Balancer.id(node));
  }

  /** Returns the milliseconds until the node's trial. */
  long timeLeft(int node) {
    return health.node(Balancer.id(node)).trialAt().toEpochMilli() - time.millis();
  }

  /** Fails the node's keys, among its peers' good answers, until it is out. Returns how many. */
  int eject(int node) {
    int[] own = keysOf(node);
    int[] others = IntStream.range(0, 1000).filter(key -> balancer.home(key) != node).toArray();
    int failed = 0;
    for (; !isOut(node); failed++) {
      IntStream.range(4 * failed, 4 * failed + 4).forEach(i -> call(others[i]));
      call(own[failed], any -> 503);
    }
    return failed;
  }
}
