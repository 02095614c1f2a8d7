package dev.hashing;

import java.util.Arrays;
import java.util.function.IntUnaryOperator;

/**
 * Works out the winner of every slot in O(slots x log n), where a race for each would take O(slots
 * x n).
 *
 * <p>Each node visits its slots in rank order up to a common deadline, and a slot keeps its
 * earliest visitor: nobody who is still to come can beat that one. With about ln(n + 1) visits to a
 * slot, one slot in n + 1 has none and is settled by a race.
 */
final class SlotTable {

  private static final char UNVISITED = Character.MAX_VALUE;

  private SlotTable() {}

  /** Returns the index of each slot's owner. */
  static char[] build(SlotRace race) {
    Arrivals arrivals = race.arrivals;
    if (arrivals.size() <= 1) {
      return new char[race.slots()];
    }
    int[] lastRanks = arrivals.lastRanks(Math.log(arrivals.size() + 1.0));
    double[] unitTimes = new double[Arrays.stream(lastRanks).max().orElseThrow() + 1];
    Arrays.setAll(unitTimes, arrivals::unitTime);

    char[] owners = new char[race.slots()];
    long[] times = new long[race.slots()];
    Arrays.fill(owners, UNVISITED);
    Arrays.fill(times, Long.MAX_VALUE);
    for (int node = 0; node < lastRanks.length; node++) {
      IntUnaryOperator slots = race.slotsByRank(node);
      double weight = arrivals.weight(node);
      for (int rank = 0; rank <= lastRanks[node]; rank++) {
        int slot = slots.applyAsInt(rank);
        // Positive doubles sort as their bits do. A branch here would be mispredicted too often.
        long lead = Double.doubleToRawLongBits(unitTimes[rank] / weight) - times[slot];
        long earlier = lead >> 63;
        times[slot] += lead & earlier;
        owners[slot] = (char) (owners[slot] ^ ((owners[slot] ^ node) & (int) earlier));
      }
    }
    for (int slot = 0; slot < owners.length; slot++) {
      if (owners[slot] == UNVISITED) {
        owners[slot] = (char) race.winner(slot);
      }
    }
    return owners;
  }
}
