package dev.hashing.compat;

import dev.hashing.KeyHash;
import dev.hashing.Node;

/** The ring of groupcache's {@code consistenthash} package. */
record Groupcache(int replicas, KeyHash keyHash) implements UnweightedLayout {

  Groupcache {
    Limits.requireAtLeast(1, replicas, "replicas");
  }

  @Override
  public String name() {
    return "groupcache(" + replicas + ")";
  }

  @Override
  public long[] points(Node node, int count) {
    return Digests.labelled(count, keyHash, i -> i + node.id());
  }

  @Override
  public int keyBits() {
    return Integer.SIZE;
  }
}
