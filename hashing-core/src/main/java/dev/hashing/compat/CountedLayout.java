package dev.hashing.compat;

import dev.hashing.Node;
import dev.hashing.RingLayout;

/** A ring whose original takes a point count for each node: here its weight times a constant. */
interface CountedLayout extends RingLayout {

  int pointsPerWeight();

  @Override
  default void check(Node node) {
    double points = node.weight() * pointsPerWeight();
    if (Math.abs(points - Math.rint(points)) > 1e-12 * points) {
      throw new IllegalArgumentException(
          Limits.describe(node)
              + ", which makes "
              + points
              + " points, but "
              + name()
              + " needs a whole number");
    }
  }

  @Override
  default long pointCount(Node node, int nodeCount, double totalWeight) {
    return Math.round(node.weight() * pointsPerWeight());
  }
}
