package dev.hashing;

import java.util.List;
import java.util.function.IntUnaryOperator;

/**
 * The race of {@code rendezvous-table}: each node ranks the slots by a permutation of its own.
 *
 * <p>The permutation is xor, multiply, fold the high half onto the low, multiply, all modulo the
 * number of slots. Each step can be undone, so a node can also list its slots by rank, which is
 * what makes a {@link SlotTable} quick to build.
 */
final class SlotRace extends Race {

  private final int mask;
  private final int fold;
  private final int[] offsets;
  private final int[] firstMultipliers;
  private final int[] secondMultipliers;

  SlotRace(List<Node> nodes, int slotBits, KeyHash hash) {
    super(new Arrivals(nodes, slotBits));
    mask = (1 << slotBits) - 1;
    fold = (slotBits + 1) / 2; // at least half, so that the fold is its own inverse
    offsets = new int[lanes()];
    firstMultipliers = new int[lanes()];
    secondMultipliers = new int[lanes()];
    for (int i = 0; i < nodes.size(); i++) {
      long seed = Hashes.seed(nodes.get(i), hash);
      offsets[i] = (int) seed;
      firstMultipliers[i] = (int) (seed >>> 32) | 1;
      secondMultipliers[i] = (int) Hashes.splitMix(seed, 0) | 1;
    }
  }

  int slots() {
    return mask + 1;
  }

  @Override
  int rank(int lane, long slot) {
    int x = (((int) slot ^ offsets[lane]) * firstMultipliers[lane]) & mask;
    return ((x ^ (x >>> fold)) * secondMultipliers[lane]) & mask;
  }

  @Override
  int sieve(long slot, int[] lastRanks, int from, int to) {
    int groups = 0;
    for (int i = from; i < to; i++) {
      int late = (lastRanks[i] - rank(i, slot)) >> 31;
      groups |= ~late & groupBits[i];
    }
    return groups;
  }

  /** Returns the node's permutation the other way round: from a rank to its slot. */
  IntUnaryOperator slotsByRank(int node) {
    int offset = offsets[node];
    int undoFirst = inverse(firstMultipliers[node]);
    int undoSecond = inverse(secondMultipliers[node]);
    return rank -> {
      int x = (rank * undoSecond) & mask;
      return (((x ^ (x >>> fold)) * undoFirst) ^ offset) & mask;
    };
  }

  /** Inverts an odd number modulo 2^32. Each of Newton's steps doubles the correct bits, from 3. */
  private static int inverse(int odd) {
    int inverse = odd;
    for (int i = 0; i < 4; i++) {
      inverse *= 2 - odd * inverse;
    }
    return inverse;
  }
}
