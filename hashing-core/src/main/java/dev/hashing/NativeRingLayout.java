package dev.hashing;

import java.util.Arrays;

/** The layout of {@code ring}. A node's points are a sequence, so reweighting changes its tail. */
record NativeRingLayout(int pointsPerWeight, KeyHash keyHash) implements RingLayout {

  NativeRingLayout {
    if (pointsPerWeight < 1) {
      throw new IllegalArgumentException(
          "pointsPerWeight is " + pointsPerWeight + "; it must be 1 or more");
    }
  }

  @Override
  public String name() {
    return "ring(" + pointsPerWeight + ")";
  }

  @Override
  public long pointCount(Node node, int nodeCount, double totalWeight) {
    return Math.max(1, Math.round(node.weight() * pointsPerWeight));
  }

  @Override
  public long[] points(Node node, int count) {
    long seed = Hashes.seed(node, keyHash);
    long[] points = new long[count];
    Arrays.setAll(points, i -> Hashes.splitMix(seed, i));
    return points;
  }
}
