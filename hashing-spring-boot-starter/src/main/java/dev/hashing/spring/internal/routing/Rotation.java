package dev.hashing.spring.internal.routing;

import dev.hashing.Node;
import dev.hashing.spring.internal.membership.Membership;
import java.util.Arrays;
import java.util.List;

/** Takes the weighted nodes of one membership in turn, for requests that have no key. */
final class Rotation {

  private static final long GOLDEN_RATIO = 0x9E3779B97F4A7C15L;

  private final List<Node> nodes;
  private final boolean even;

  /** Where each node's stretch of 0 to 1 ends. */
  private final double[] ends;

  Rotation(Membership membership) {
    nodes = membership.weighted();
    even = nodes.stream().allMatch(node -> node.weight() == nodes.get(0).weight());
    ends =
        nodes.stream().mapToDouble(node -> membership.placement().targetShare(node.id())).toArray();
    for (int i = 1; i < ends.length; i++) {
      ends[i] += ends[i - 1];
    }
  }

  @SuppressWarnings("ReferenceEquality")
  boolean isOver(Membership membership) {
    return nodes == membership.weighted();
  }

  /** Steps of the golden ratio fill every stretch evenly, so shares hold over short runs too. */
  Node at(long turn) {
    if (even) {
      return nodes.get(Math.floorMod(turn, nodes.size()));
    }
    int found = Arrays.binarySearch(ends, (double) ((turn * GOLDEN_RATIO) >>> 11) * 0x1p-53);
    return nodes.get(Math.min(found < 0 ? -found - 1 : found + 1, ends.length - 1));
  }
}
