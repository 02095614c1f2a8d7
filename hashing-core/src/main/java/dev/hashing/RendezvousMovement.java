package dev.hashing;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * What moves between two rendezvous placements, in closed form.
 *
 * <p>Node k has share p(k) before and q(k) after, and the same exponential draw both times. Call
 * r(k) = p(k) / q(k) its ratio. Keys go only from a higher ratio to a lower. Integrating over the
 * two winning times gives, from i to j, p(i) q(j) times the integral of 1 / F(r)^2 from r(j) to
 * r(i), where F(r) is the sum of max(p(k), r q(k)). F is linear between neighbouring ratios, so
 * each stretch adds (r2 - r1) / (F(r1) F(r2)).
 */
final class RendezvousMovement {

  private static final int MOST_PAIRS = 1 << 18;

  /** The ratio is one of weights, so that it is exactly equal for all the unchanged nodes. */
  private record Change(String id, double before, double after, double ratio) {}

  private RendezvousMovement() {}

  /** Fills the tally and returns true, or returns false if the change is too large or extreme. */
  static boolean compare(Placement before, Placement after, Tally tally) {
    List<Change> changes = changes(before, after);
    double scale = after.totalWeight() / before.totalWeight();
    int[] lowerCounts = new int[changes.size()];
    for (int i = 1; i < lowerCounts.length; i++) {
      lowerCounts[i] =
          changes.get(i).ratio() == changes.get(i - 1).ratio() ? lowerCounts[i - 1] : i;
    }
    double[] integrals = integrals(changes, scale);
    if (Arrays.stream(lowerCounts).asLongStream().sum() > MOST_PAIRS
        || !(scale > 1e-100 && scale < 1e100)
        || !Double.isFinite(integrals[integrals.length - 1])) {
      return false;
    }
    for (int i = 0; i < lowerCounts.length; i++) {
      Change from = changes.get(i);
      for (int j = 0; j < lowerCounts[i]; j++) {
        Change to = changes.get(j);
        tally.add(from.id(), to.id(), from.before() * to.after() * (integrals[i] - integrals[j]));
      }
    }
    return true;
  }

  /** Returns the nodes that are weighted on either side, by rising ratio. */
  private static List<Change> changes(Placement before, Placement after) {
    Map<String, double[]> weights = new TreeMap<>();
    before.nodes().forEach(node -> weights.put(node.id(), new double[] {node.weight(), 0}));
    after
        .nodes()
        .forEach(
            node -> weights.computeIfAbsent(node.id(), id -> new double[2])[1] = node.weight());
    List<Change> changes = new ArrayList<>();
    weights.forEach(
        (id, pair) -> {
          if (pair[0] > 0 || pair[1] > 0) {
            changes.add(new Change(id, before.share(id), after.share(id), pair[0] / pair[1]));
          }
        });
    changes.sort(Comparator.comparingDouble(Change::ratio));
    return changes;
  }

  /** Returns the integral from 0 to each node's ratio. */
  private static double[] integrals(List<Change> changes, double scale) {
    double[] integrals = new double[changes.size()];
    double integral = 0;
    double ratio = 0;
    double height = 1;
    double slope = 0;
    for (int i = 0; i < integrals.length; i++) {
      double next = changes.get(i).ratio() * scale;
      if (next > ratio) {
        double nextHeight = height + slope * (next - ratio);
        integral +=
            Double.isInfinite(next) ? 1 / (slope * height) : (next - ratio) / (height * nextHeight);
        ratio = next;
        height = nextHeight;
      }
      integrals[i] = integral;
      slope += changes.get(i).after();
    }
    return integrals;
  }
}
