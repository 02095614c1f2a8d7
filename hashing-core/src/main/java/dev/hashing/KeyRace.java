package dev.hashing;

import java.util.List;

/**
 * The race of {@code rendezvous}: a node's rank is one 32-bit product of its seed and the key hash.
 *
 * <p>Both are already well mixed, so one multiplication is enough. The multiplier is odd, which
 * makes each node's rank exactly uniform; and for any two nodes there is a change of key that swaps
 * their ranks, so neither is ahead more often than the other.
 */
final class KeyRace extends Race {

  static final int RANK_BITS = 31;

  final int[] offsets;
  final int[] multipliers;

  KeyRace(List<Node> nodes, KeyHash hash) {
    super(new Arrivals(nodes, RANK_BITS));
    offsets = new int[lanes()];
    multipliers = new int[lanes()];
    for (int i = 0; i < nodes.size(); i++) {
      long seed = Hashes.seed(nodes.get(i), hash);
      offsets[i] = (int) seed;
      multipliers[i] = (int) (seed >>> 32) | 1;
    }
  }

  static int low(long key) {
    return (int) key;
  }

  /** Even, so that the multipliers stay odd. */
  static int high(long key) {
    return (int) (key >>> 32) & ~1;
  }

  static int rank(int offset, int multiplier, int low, int high) {
    return ((offset ^ low) * (multiplier ^ high)) >>> 1;
  }

  @Override
  int rank(int lane, long key) {
    return rank(offsets[lane], multipliers[lane], low(key), high(key));
  }

  @Override
  int sieve(long key, int[] lastRanks, int from, int to) {
    int low = low(key);
    int high = high(key);
    int groups = 0;
    for (int i = from; i < to; i++) {
      int late = (lastRanks[i] - rank(offsets[i], multipliers[i], low, high)) >> 31;
      groups |= ~late & groupBits[i];
    }
    return groups;
  }
}
