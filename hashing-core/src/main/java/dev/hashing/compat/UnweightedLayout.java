package dev.hashing.compat;

import dev.hashing.Node;
import dev.hashing.RingLayout;
import java.util.List;

/** A ring that gives every node the same number of points, and a shared point to the later node. */
interface UnweightedLayout extends RingLayout {

  /** Returns the points of each node. */
  int replicas();

  @Override
  default long pointCount(Node node, int nodeCount, double totalWeight) {
    return replicas();
  }

  @Override
  default boolean highestIdWinsTie() {
    return true;
  }

  @Override
  default List<String> warnings(List<Node> nodes) {
    return Limits.ignoredWeights(name(), nodes);
  }
}
