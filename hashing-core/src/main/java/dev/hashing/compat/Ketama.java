package dev.hashing.compat;

import dev.hashing.KeyHash;
import dev.hashing.Node;
import dev.hashing.RingLayout;
import java.util.List;

/** The rings of spymemcached's {@code KetamaNodeLocator}. */
record Ketama(String name, boolean omitsDefaultPort, boolean weighted) implements RingLayout {

  static final Ketama LIBMEMCACHED = new Ketama("ketama", true, false);
  static final Ketama WEIGHTED = new Ketama("weighted-ketama", true, true);
  static final Ketama SPYMEMCACHED = new Ketama("spymemcached", false, false);

  private static final String DEFAULT_PORT = ":11211";

  @Override
  public void check(Node node) {
    if (weighted) {
      Limits.requireWholeWeight(name, node);
      if (node.weight() > Integer.MAX_VALUE) {
        throw new IllegalArgumentException(
            "Node '" + node.id() + "' is heavier than the 2,147,483,647 that " + name + " takes");
      }
    }
  }

  @Override
  public long pointCount(Node node, int nodeCount, double totalWeight) {
    if (!weighted) {
      return 160;
    }
    // Single precision, step by step: the original's rounding decides how many digests there are.
    float digests = (float) node.weight() / (float) totalWeight * 160f / 4f * (float) nodeCount;
    return 4 * (long) digests;
  }

  @Override
  public long[] points(Node node, int count) {
    String label = node.id();
    if (omitsDefaultPort && label.endsWith(DEFAULT_PORT)) {
      label = label.substring(0, label.length() - DEFAULT_PORT.length());
    }
    return Digests.md5Words(label + "-", count);
  }

  @Override
  public KeyHash keyHash() {
    return Digests.MD5_WORD_POSITION;
  }

  @Override
  public int keyBits() {
    return Integer.SIZE;
  }

  @Override
  public boolean highestIdWinsTie() {
    return true;
  }

  @Override
  public List<String> warnings(List<Node> nodes) {
    return weighted ? Limits.pointlessNodes(this, nodes) : Limits.ignoredWeights(name, nodes);
  }
}
