package dev.hashing;

import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A shortcut to the leaders of a {@link KeyRace}, for JITs that vectorise a minimum (JDK 21 and
 * later), where it is two to three times as fast as the sieve. It never changes an answer: it gives
 * up whenever it cannot prove its own.
 *
 * <p>Each node gets an int whose high bits, its <em>bucket</em>, are a lower bound of its arrival
 * time, and whose low bits are its index. The minimum names the lowest node of the first bucket,
 * and a second minimum with the index inverted names the highest. If those are one node, and its
 * true time lies within that bucket, every other node is later. The bound is in fixed point because
 * a loop with floats in it is not vectorised.
 */
final class MinimumScan {

  private static final int UNSURE = -1;
  private static final int MOST_NODES = 1 << 14;

  /** Beyond this ratio of weights the fixed point is too coarse to prove much. */
  private static final double WIDEST_RATIO = 128;

  // A clipped rank, half as much again, times a scale stays below 2^31.
  private static final int RANK_BITS = 15;
  private static final int LARGEST_SCALE = 43_000;

  private final Arrivals arrivals;
  private final int[] offsets;
  private final int[] multipliers;
  private final int[] indexes;
  private final int indexMask;

  /** In inverse proportion to the weights, rounded down. */
  private final int[] scales;

  /** The low bits of a rank that are dropped, so that the ranks that can win fill the rest. */
  private final int shift;

  /** What an arrival time of 1 comes to in fixed point. */
  private final double unit;

  private MinimumScan(KeyRace race, DoubleSummaryStatistics weights) {
    arrivals = race.arrivals;
    offsets = race.offsets;
    multipliers = race.multipliers;
    indexes = IntStream.range(0, arrivals.size()).toArray();
    double scale = LARGEST_SCALE * weights.getMin();
    scales = Arrays.stream(indexes).map(node -> (int) (scale / arrivals.weight(node))).toArray();
    double likelyRanks = Math.min(1, 12 * weights.getMax() / weights.getSum());
    shift = KeyRace.RANK_BITS - RANK_BITS + Math.min(0, Math.getExponent(likelyRanks) + 1);
    unit = Math.scalb(scale, KeyRace.RANK_BITS - shift);

    // Narrow buckets are seldom shared, wide ones seldom overrun. A winner's mean time is 1 / sum.
    int bucket =
        arrivals.uniform() ? 0 : Integer.highestOneBit((int) (unit / weights.getSum() / 16));
    indexMask = Math.max(bucket, 2 * Integer.highestOneBit(indexes.length)) - 1;
  }

  /** Returns a scan for this race, or null if it would give up too often. */
  static @Nullable MinimumScan of(KeyRace race) {
    int size = race.arrivals.size();
    DoubleSummaryStatistics weights =
        IntStream.range(0, size).mapToDouble(race.arrivals::weight).summaryStatistics();
    boolean suits =
        size > Race.FEW
            && size <= MOST_NODES
            && weights.getMax() <= WIDEST_RATIO * weights.getMin();
    return suits ? new MinimumScan(race, weights) : null;
  }

  /** Returns the winner, or a negative number if unsure. */
  int winner(long key) {
    int tagged = next(key, 0);
    return tagged == UNSURE ? UNSURE : tagged & indexMask;
  }

  /** Returns the first {@code count} nodes, one pass for each, or null if unsure. */
  int @Nullable [] leaders(long key, int count) {
    int[] nodes = new int[count];
    int floor = 0;
    for (int i = 0; i < count; i++) {
      int tagged = next(key, floor);
      if (tagged == UNSURE || tagged < floor || (tagged | indexMask) == Integer.MAX_VALUE) {
        return null;
      }
      nodes[i] = tagged & indexMask;
      floor = (tagged | indexMask) + 1;
    }
    return nodes;
  }

  /** Returns the least int from the floor up. Adding the bias sends those below it to the end. */
  private int next(long key, int floor) {
    int low = KeyRace.low(key);
    int high = KeyRace.high(key);
    int bias = Integer.MIN_VALUE - floor;
    if (arrivals.uniform()) {
      return byRank(low, high, bias);
    }
    int tagged = byTime(low, high, bias);
    if (tagged == UNSURE) {
      return UNSURE;
    }
    int node = tagged & indexMask;
    double u = (KeyRace.rank(offsets[node], multipliers[node], low, high) + 1.0) * 0x1p-31;
    // The logarithm is at most (u + u^2 / 2) / (1 - u^2 / 2) while u is below a half.
    boolean inBucket =
        u < 0.5
            && u * (1 + u / 2) * unit
                < (tagged | indexMask) * arrivals.weight(node) * (1 - u * u / 2);
    return inBucket ? tagged : UNSURE;
  }

  private int byRank(int low, int high, int bias) {
    int mask = indexMask;
    int lowest = Integer.MAX_VALUE;
    int highest = Integer.MAX_VALUE;
    for (int i = 0; i < indexes.length; i++) {
      int biased =
          ((KeyRace.rank(offsets[i], multipliers[i], low, high) & ~mask) | indexes[i]) + bias;
      lowest = Math.min(lowest, biased);
      highest = Math.min(highest, biased ^ mask);
    }
    return lowest == (highest ^ mask) ? lowest - bias : UNSURE;
  }

  private int byTime(int low, int high, int bias) {
    int mask = indexMask;
    int dropped = shift + 1;
    int squareShift = 32 - shift;
    int lowest = Integer.MAX_VALUE;
    int highest = Integer.MAX_VALUE;
    for (int i = 0; i < indexes.length; i++) {
      int u = Math.min(((offsets[i] ^ low) * (multipliers[i] ^ high)) >>> dropped, 1 << RANK_BITS);
      int time = (u + ((u * u) >>> squareShift)) * scales[i]; // u + u^2 / 2
      int biased = ((time & ~mask) | indexes[i]) + bias;
      lowest = Math.min(lowest, biased);
      highest = Math.min(highest, biased ^ mask);
    }
    return lowest == (highest ^ mask) ? lowest - bias : UNSURE;
  }
}
