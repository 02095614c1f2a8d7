package dev.hashing.compat;

import dev.hashing.KeyHash;
import dev.hashing.Node;

/** The ring of the Python {@code HashRing} listing. */
record HashRing(int replicas) implements UnweightedLayout {

  HashRing {
    Limits.requireAtLeast(1, replicas, "replicas");
  }

  @Override
  public String name() {
    return "hash-ring(" + replicas + ")";
  }

  @Override
  public long[] points(Node node, int count) {
    return Digests.labelled(count, keyHash(), i -> node.id() + ":" + i);
  }

  @Override
  public KeyHash keyHash() {
    return Digests.MD5_POSITION;
  }
}
