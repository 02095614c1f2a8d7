package dev.hashing;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Turns ranks into arrival times, for both rendezvous strategies.
 *
 * <p>For a key, each node draws a rank that is uniform in [0, range). It arrives at {@code -ln(1 -
 * u) / weight}, where {@code u = (rank + 0.5) / range}. That time is exponential with the weight as
 * its rate, so a node is first in proportion to its weight. Equal times go to the lower index.
 *
 * <p>An <em>entry</em> packs a rank above a node index. An <em>estimate</em> packs a lower bound of
 * the time there instead, so that estimates compare as numbers; at equal weights the rank itself
 * serves. With {@code z = u / (2 - u)} and {@code b = 2z + 2z^3/3}, the logarithm lies between
 * {@code b} and {@code b / (1 - z^4)}, which settles all but near ties without taking it.
 */
final class Arrivals {

  /** Later than any estimate. */
  static final long NEVER = Long.MAX_VALUE;

  // Between these no time, sum or product overflows or loses precision.
  private static final double LEAST_WEIGHT = 1e-290;
  private static final double GREATEST_WEIGHT = 1e290;

  /** Far more than the rounding error of a bound, so that a bound never overrules the logarithm. */
  private static final double MARGIN = 1 - 1e-9;

  private final double[] weights;
  private final double[] reciprocals;
  private final double totalWeight;
  private final boolean uniform;
  private final double range;

  Arrivals(List<Node> nodes, int rankBits) {
    weights =
        nodes.stream()
            .mapToDouble(node -> Math.min(Math.max(node.weight(), LEAST_WEIGHT), GREATEST_WEIGHT))
            .toArray();
    reciprocals = Arrays.stream(weights).map(weight -> 1 / weight).toArray();
    totalWeight = Arrays.stream(weights).sum();
    uniform = Arrays.stream(weights).allMatch(weight -> weight == weights[0]);
    range = (double) (1L << rankBits);
  }

  static long entry(int rank, int node) {
    return (long) rank << 16 | node;
  }

  static int node(long entry) {
    return (int) entry & 0xFFFF;
  }

  int size() {
    return weights.length;
  }

  /** Returns whether all the weights are equal. */
  boolean uniform() {
    return uniform;
  }

  double weight(int node) {
    return weights[node];
  }

  double share(int node) {
    return weights[node] / totalWeight;
  }

  /** Returns the arrival time of this rank at weight 1. */
  double unitTime(long rank) {
    return -StrictMath.log(1 - ((double) rank + 0.5) / range);
  }

  private double z(long rank) {
    double middle = (double) rank + 0.5;
    return middle / (2 * range - middle);
  }

  long estimate(int rank, int node) {
    if (uniform) {
      return entry(rank, node);
    }
    double z = z(rank);
    // Positive doubles sort as their bits do.
    return (Double.doubleToRawLongBits(z * (3 + z * z) * reciprocals[node]) & ~0xFFFFL) | node;
  }

  /** Returns whether the node with this rank and estimate surely precedes a greater estimate. */
  boolean surelyFirst(int rank, long estimate, long greater) {
    if (uniform || greater == NEVER) {
      return true;
    }
    double z = z(rank);
    return Double.longBitsToDouble(estimate)
        < Double.longBitsToDouble(greater) * (MARGIN - z * z * z * z);
  }

  /** Returns whether the first entry arrives before the second. */
  boolean before(long first, long second) {
    int rank1 = (int) (first >>> 16);
    int rank2 = (int) (second >>> 16);
    long estimate1 = estimate(rank1, node(first));
    long estimate2 = estimate(rank2, node(second));
    boolean sure =
        estimate1 < estimate2
            ? surelyFirst(rank1, estimate1, estimate2)
            : surelyFirst(rank2, estimate2, estimate1);
    return sure ? estimate1 < estimate2 : exactlyBefore(first, second);
  }

  private boolean exactlyBefore(long first, long second) {
    double t1 = unitTime(first >>> 16) / weights[node(first)];
    double t2 = unitTime(second >>> 16) / weights[node(second)];
    return t1 < t2 || (t1 == t2 && node(first) < node(second));
  }

  /**
   * Returns, for each node, its last rank that arrives by a common deadline, or -1. The deadline is
   * the time by which about {@code expected} nodes have arrived. Whichever nodes make it are the
   * start of the preference order, exactly.
   */
  int[] lastRanks(double expected) {
    double deadline = expected / totalWeight;
    Map<Double, Integer> byWeight = new HashMap<>();
    return Arrays.stream(weights)
        .mapToInt(weight -> byWeight.computeIfAbsent(weight, w -> lastRank(w, deadline)))
        .toArray();
  }

  private int lastRank(double weight, double deadline) {
    // The inverse formula can be off by one, so start above it and let the definition decide.
    long rank = (long) Math.min(range - 1, 1 - Math.expm1(-weight * deadline) * range);
    while (rank >= 0 && unitTime(rank) / weight > deadline) {
      rank--;
    }
    return (int) rank;
  }
}
