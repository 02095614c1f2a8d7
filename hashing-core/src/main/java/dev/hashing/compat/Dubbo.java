package dev.hashing.compat;

import dev.hashing.KeyHash;
import dev.hashing.Node;

/** The ring of Dubbo's {@code ConsistentHashLoadBalance}. */
record Dubbo(int hashNodes) implements UnweightedLayout {

  Dubbo {
    Limits.requireAtLeast(4, hashNodes, "hashNodes");
  }

  @Override
  public String name() {
    return "dubbo(" + hashNodes + ")";
  }

  @Override
  public int replicas() {
    return hashNodes / 4 * 4;
  }

  @Override
  public long[] points(Node node, int count) {
    return Digests.md5Words(node.id(), count);
  }

  @Override
  public KeyHash keyHash() {
    return Digests.MD5_WORD_POSITION;
  }

  @Override
  public int keyBits() {
    return Integer.SIZE;
  }
}
