package dev.hashing.compat;

import dev.hashing.KeyHash;
import dev.hashing.Node;

/** The ring of the Python {@code WeightedHashRingImpl} listing. */
record WeightedMd5Ring(int pointsPerWeight) implements CountedLayout {

  WeightedMd5Ring {
    Limits.requireAtLeast(1, pointsPerWeight, "pointsPerWeight");
  }

  @Override
  public String name() {
    return "weighted-md5-ring(" + pointsPerWeight + ")";
  }

  @Override
  public long[] points(Node node, int count) {
    return Digests.labelled(count, keyHash(), i -> node.id() + "_" + i);
  }

  @Override
  public KeyHash keyHash() {
    return Digests.MD5_POSITION;
  }

  @Override
  public boolean highestIdWinsTie() {
    return true;
  }
}
