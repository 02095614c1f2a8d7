package dev.hashing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.dynatrace.hash4j.hashing.Hasher64;
import com.dynatrace.hash4j.hashing.Hashing;

/** The hash functions of the native strategies. docs/specification.md fixes every constant. */
final class Hashes {

  private static final Hasher64 XXH3_64 = Hashing.xxh3_64();
  private static final long GOLDEN_GAMMA = 0x9E3779B97F4A7C15L;

  static final KeyHash XXH3 = bytes -> XXH3_64.hashBytesToLong(bytes);

  private Hashes() {}

  /** Spreads a user's hash over all 64 bits, so that a 32-bit one such as CRC-32 works too. */
  static KeyHash spread(KeyHash hash) {
    return new Spread(requireNonNull(hash, "hash"));
  }

  static long seed(Node node, KeyHash hash) {
    return hash.hash(node.id().getBytes(UTF_8));
  }

  /** Returns output {@code index}, counted from 0, of the SplitMix64 generator. */
  static long splitMix(long seed, int index) {
    long z = seed + (index + 1L) * GOLDEN_GAMMA;
    z = (z ^ (z >>> 30)) * 0xBF58476D1CE4E5B9L;
    z = (z ^ (z >>> 27)) * 0x94D049BB133111EBL;
    return z ^ (z >>> 31);
  }

  /** A record, so that two placements on one user's hash are seen to share a key space. */
  private record Spread(KeyHash delegate) implements KeyHash {
    @Override
    public long hash(byte[] bytes) {
      return splitMix(delegate.hash(bytes), 0);
    }
  }
}
