package dev.hashing.spring.internal.routing;

import dev.hashing.Node;
import dev.hashing.spring.internal.membership.Membership;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicLong;

/** Takes the nodes in use in turn, for requests that have no key. */
final class Rotation {
  private static final long GOLDEN_RATIO = 0x9E3779B97F4A7C15L;

  /** Some nodes, with where each one's stretch of 0 to 1 ends. */
  private static final class Wheel {
    final List<Node> nodes;
    final boolean even;
    final double[] ends;

    Wheel(List<Node> nodes) {
      this.nodes = nodes;
      even = nodes.stream().allMatch(node -> node.weight() == nodes.get(0).weight());
      double heaviest = nodes.stream().mapToDouble(Node::weight).max().orElse(1);
      double total = nodes.stream().mapToDouble(node -> node.weight() / heaviest).sum();
      ends = nodes.stream().mapToDouble(node -> node.weight() / heaviest / total).toArray();
      for (int i = 1; i < ends.length; i++) {
        ends[i] += ends[i - 1];
      }
    }
  }

  private final AtomicLong turns = new AtomicLong();
  private volatile Wheel last = new Wheel(List.of());

  /**
   * Goes on from a random place after each bad call. Else a caller that asks for the same pages in
   * each round, as a monitor does, would bring a broken one to the same node until that was
   * ejected.
   */
  long nextTurn(long failures) {
    int jump = failures == 0 ? 0 : new SplittableRandom(failures).nextInt(Integer.MAX_VALUE);
    return turns.getAndIncrement() + jump;
  }

  /** Steps of the golden ratio fill every stretch evenly, so shares hold over short runs too. */
  @SuppressWarnings("ReferenceEquality")
  Node at(long turn, Membership fleet) {
    Wheel wheel = last;
    if (wheel.nodes != fleet.inUse()) {
      wheel = new Wheel(fleet.inUse());
      last = wheel;
    }
    if (wheel.even) {
      return wheel.nodes.get(Math.floorMod(turn, wheel.nodes.size()));
    }
    int found = Arrays.binarySearch(wheel.ends, (double) ((turn * GOLDEN_RATIO) >>> 11) * 0x1p-53);
    return wheel.nodes.get(Math.min(found < 0 ? -found - 1 : found + 1, wheel.ends.length - 1));
  }
}
