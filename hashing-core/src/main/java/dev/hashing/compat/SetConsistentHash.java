package dev.hashing.compat;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.hashing.KeyHash;
import dev.hashing.Node;
import dev.hashing.RingLayout;
import java.math.BigInteger;
import java.util.List;
import java.util.regex.Pattern;

/**
 * The ring of Set::ConsistentHash. Its bucket table is the ring seen from 1,024 evenly spaced
 * positions, so here a key simply takes the position of its bucket.
 */
record SetConsistentHash(KeyHash textHash) implements RingLayout {

  private static final int BUCKET_BITS = 10;
  static final int BUCKETS = 1 << BUCKET_BITS;

  @Override
  public String name() {
    return "set-consistenthash";
  }

  @Override
  public long pointCount(Node node, int nodeCount, double totalWeight) {
    return (long) (node.weight() * 100);
  }

  @Override
  public long[] points(Node node, int count) {
    return Digests.labelled(
        count,
        label -> Digests.wordPosition(Digests.sha1(label), 0),
        i -> node.id() + "-" + (i + 1));
  }

  @Override
  public KeyHash keyHash() {
    return new BucketPosition(textHash);
  }

  @Override
  public int keyBits() {
    return BUCKET_BITS;
  }

  @Override
  public List<String> warnings(List<Node> nodes) {
    return Limits.pointlessNodes(this, nodes);
  }

  private record BucketPosition(KeyHash textHash) implements KeyHash {
    private static final Pattern DECIMAL = Pattern.compile("[+-]?[0-9]{1,19}");

    @Override
    public long hash(byte[] key) {
      String text = new String(key, ISO_8859_1);
      BigInteger number = DECIMAL.matcher(text).matches() ? new BigInteger(text) : null;
      boolean fits = number != null && number.bitLength() < Long.SIZE;
      return (fits ? Long.parseLong(text) : textHash.hash(key)) << (Long.SIZE - BUCKET_BITS);
    }
  }
}
