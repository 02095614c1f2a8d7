package dev.hashing;

import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * Orders nodes by their {@link Arrivals} for a key, without sorting them and nearly always without
 * a logarithm. A subclass says how ranks are drawn.
 *
 * <p>Only the first few arrivals matter, so each node has a precomputed last rank that still makes
 * an early deadline. One branch-free pass, the sieve, finds which of 32 groups of nodes hold such a
 * rank, and only those groups are looked at closely. When too few nodes make the deadline, a later
 * one is tried. The sieve is an OR-reduction because JDK 17 vectorises that but not a minimum: it
 * is three times as fast as a plain scan at 1,000 nodes.
 */
abstract class Race {

  /** Nodes in one pass of the sieve. */
  private static final int BLOCK = 1024;

  /** Up to this many nodes, looking at all of them is quicker than a sieve. */
  static final int FEW = 24;

  /** The most leaders that are kept in order by insertion; for more, a heap is quicker. */
  private static final int MOST_LEADERS = 12;

  /** The arrivals expected by each deadline. */
  private static final double[] EXPECTED = {3, 7, 20};

  final Arrivals arrivals;

  /** For each lane, the one bit that stands for its group within its block. */
  final int[] groupBits;

  private final int groupSize;
  private final int[][] lastRanks;

  Race(Arrivals arrivals) {
    this.arrivals = arrivals;
    int lanes = (arrivals.size() + 3) / 4 * 4;
    groupSize = (Math.min(lanes, BLOCK) + 127) / 128 * 4;
    groupBits = IntStream.range(0, lanes).map(lane -> 1 << (lane % BLOCK / groupSize)).toArray();
    lastRanks = new int[arrivals.size() <= FEW ? 0 : EXPECTED.length][];
    for (int i = 0; i < lastRanks.length; i++) {
      lastRanks[i] = Arrays.copyOf(arrivals.lastRanks(EXPECTED[i]), lanes);
      Arrays.fill(lastRanks[i], arrivals.size(), lanes, -1);
    }
  }

  /** Returns the number of nodes rounded up to whole fours. The spare lanes are always late. */
  final int lanes() {
    return groupBits.length;
  }

  /** Returns the rank of a lane's node for a hashed key. */
  abstract int rank(int lane, long key);

  /** Returns the {@link #groupBits} of the lanes in the range whose rank is at most their last. */
  abstract int sieve(long key, int[] lastRanks, int from, int to);

  final long entry(int node, long key) {
    return Arrivals.entry(rank(node, key), node);
  }

  private long estimate(int node, long key) {
    return arrivals.estimate(rank(node, key), node);
  }

  /** Returns the first node to arrive. Allocates nothing. */
  final int winner(long key) {
    return arrivals.uniform() && groupSize == 4 ? winnerByRank(key) : winnerByTime(key);
  }

  /**
   * With equal weights and groups of four, taking the least of a group beats singling lanes out.
   */
  private int winnerByRank(long key) {
    long first = Arrivals.NEVER;
    int end = arrivals.size() - 1;
    for (int deadline = 0; deadline < lastRanks.length && first == Arrivals.NEVER; deadline++) {
      for (int groups = groups(key, lastRanks[deadline], 0); groups != 0; groups &= groups - 1) {
        int lane = 4 * Integer.numberOfTrailingZeros(groups);
        long low = least(entry(lane, key), entry(Math.min(lane + 1, end), key));
        long high = least(entry(Math.min(lane + 2, end), key), entry(Math.min(lane + 3, end), key));
        first = least(first, least(low, high));
      }
    }
    return first == Arrivals.NEVER ? winnerOfAll(key) : Arrivals.node(first);
  }

  private int winnerByTime(long key) {
    long first = Arrivals.NEVER;
    long second = Arrivals.NEVER;
    for (int deadline = 0; deadline < lastRanks.length && first == Arrivals.NEVER; deadline++) {
      int[] last = lastRanks[deadline];
      for (int block = 0; block < last.length; block += BLOCK) {
        for (int groups = groups(key, last, block); groups != 0; groups &= groups - 1) {
          int from = block + Integer.numberOfTrailingZeros(groups) * groupSize;
          for (int in = inTime(key, last, from); in != 0; in &= in - 1) {
            long estimate = estimate(from + Integer.numberOfTrailingZeros(in), key);
            long least = least(first, estimate);
            second = least(second, first ^ estimate ^ least);
            first = least;
          }
        }
      }
    }
    return first == Arrivals.NEVER ? winnerOfAll(key) : settle(key, first, second);
  }

  /** Returns {@link #winner} without a sieve. */
  final int winnerOfAll(long key) {
    long first = Arrivals.NEVER;
    if (arrivals.uniform()) {
      for (int node = 0; node < arrivals.size(); node++) {
        first = least(first, entry(node, key));
      }
      return Arrivals.node(first);
    }
    long second = Arrivals.NEVER;
    for (int node = 0; node < arrivals.size(); node++) {
      long estimate = estimate(node, key);
      long least = least(first, estimate);
      second = least(second, first ^ estimate ^ least);
      first = least;
    }
    return settle(key, first, second);
  }

  /** Returns the winner, given the two least estimates. */
  private int settle(long key, long first, long second) {
    if (surelyFirst(key, first, second)) {
      return Arrivals.node(first);
    }
    long best = entry(0, key);
    for (int node = 1; node < arrivals.size(); node++) {
      long entry = entry(node, key);
      best = arrivals.before(entry, best) ? entry : best;
    }
    return Arrivals.node(best);
  }

  private boolean surelyFirst(long key, long estimate, long greater) {
    return arrivals.surelyFirst(rank(Arrivals.node(estimate), key), estimate, greater);
  }

  /** Returns the first {@code count} nodes to arrive, in order. */
  final int[] leaders(long key, int count) {
    int[] nodes = new int[count];
    if (count <= MOST_LEADERS) {
      long[] least = leastEstimates(key, count);
      int sure = 0;
      for (; sure < count && surelyFirst(key, least[sure], least[sure + 1]); sure++) {
        nodes[sure] = Arrivals.node(least[sure]);
      }
      if (sure == count) {
        return nodes;
      }
    }
    ArrivalHeap heap = new ArrivalHeap(this, key);
    Arrays.setAll(nodes, i -> heap.pop());
    return nodes;
  }

  /**
   * Returns the least {@code count} estimates, then the least of any others that could be rivals.
   */
  private long[] leastEstimates(long key, int count) {
    long[] least = new long[count + 1];
    for (int deadline = count <= 4 ? 1 : 2; deadline < lastRanks.length; deadline++) {
      int[] last = lastRanks[deadline];
      Arrays.fill(least, Arrivals.NEVER);
      for (int block = 0; block < last.length; block += BLOCK) {
        for (int groups = groups(key, last, block); groups != 0; groups &= groups - 1) {
          int from = block + Integer.numberOfTrailingZeros(groups) * groupSize;
          for (int in = inTime(key, last, from); in != 0; in &= in - 1) {
            insert(least, estimate(from + Integer.numberOfTrailingZeros(in), key));
          }
        }
      }
      if (least[count - 1] != Arrivals.NEVER) {
        return least;
      }
    }
    Arrays.fill(least, Arrivals.NEVER);
    for (int node = 0; node < arrivals.size(); node++) {
      insert(least, estimate(node, key));
    }
    return least;
  }

  private int groups(long key, int[] last, int block) {
    return sieve(key, last, block, Math.min(block + BLOCK, last.length));
  }

  /**
   * Returns a bit for each lane of a group, set if it makes the deadline. Written out in fours: a
   * loop over single lanes spends longer starting and ending than working.
   */
  private int inTime(long key, int[] last, int from) {
    int late = -1;
    int lane = Math.min(from + groupSize, last.length);
    do {
      lane -= 4;
      late =
          late << 4
              | late(key, last, lane + 3) << 3
              | late(key, last, lane + 2) << 2
              | late(key, last, lane + 1) << 1
              | late(key, last, lane);
    } while (lane != from);
    return ~late;
  }

  private int late(long key, int[] last, int lane) {
    return (last[lane] - rank(lane, key)) >>> 31;
  }

  /** Puts the estimate in its place in a sorted array, and drops whichever is then greatest. */
  private static void insert(long[] sorted, long estimate) {
    long carried = estimate;
    for (int i = 0; i < sorted.length; i++) {
      long kept = least(sorted[i], carried);
      carried ^= sorted[i] ^ kept;
      sorted[i] = kept;
    }
  }

  /** {@code Math.min} for numbers from 0 up, in a form that the JIT cannot turn into a branch. */
  private static long least(long first, long second) {
    long difference = second - first;
    return first + (difference & (difference >> 63));
  }
}
