package dev.hashing.compat;

import dev.hashing.KeyHash;
import dev.hashing.Node;
import java.util.function.Function;
import java.util.stream.IntStream;

/** The ring of mbrostami/consistenthash. The original leaves ties to chance. */
record Mbrostami(int pointsPerWeight, Function<String, byte[]> idBytes, KeyHash keyHash)
    implements CountedLayout {

  Mbrostami {
    Limits.requireAtLeast(1, pointsPerWeight, "pointsPerWeight");
  }

  @Override
  public String name() {
    return "mbrostami(" + pointsPerWeight + ")";
  }

  @Override
  public long[] points(Node node, int count) {
    byte[] id = idBytes.apply(node.id());
    return IntStream.range(0, count)
        .mapToLong(i -> keyHash.hash(i == 0 ? id : Digests.withLittleEndian(id, i)))
        .toArray();
  }

  @Override
  public int keyBits() {
    return Integer.SIZE;
  }
}
