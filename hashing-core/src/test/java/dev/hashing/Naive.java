package dev.hashing;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.dynatrace.hash4j.hashing.Hashing;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.function.LongUnaryOperator;

/** The native strategies as their definitions read: no table, index, bound or sieve. */
final class Naive {

  private Naive() {}

  static Function<String, List<Node>> rendezvous(List<Node> nodes) {
    return key -> {
      long hash = xxh3(key);
      return byArrival(
          nodes,
          1L << 31,
          seed -> {
            long left = (seed ^ hash) & 0xFFFFFFFFL;
            long right = (seed ^ hash) >>> 32 | 1;
            return (left * right & 0xFFFFFFFFL) / 2;
          });
    };
  }

  static Function<String, List<Node>> table(List<Node> nodes, int bits) {
    long slots = 1L << bits;
    return key ->
        byArrival(
            nodes,
            slots,
            seed -> {
              long x = Math.floorMod((xxh3(key) ^ seed) * (seed >>> 32 | 1), slots);
              x ^= x >> ((bits + 1) / 2);
              return Math.floorMod(x * (new SplittableRandom(seed).nextLong() | 1), slots);
            });
  }

  private static List<Node> byArrival(List<Node> nodes, long range, LongUnaryOperator rankOfSeed) {
    IdentityHashMap<Node, Double> times = new IdentityHashMap<>();
    for (Node node : nodes) {
      double u = ((double) rankOfSeed.applyAsLong(xxh3(node.id())) + 0.5) / (double) range;
      times.put(node, -StrictMath.log(1 - u) / Math.min(Math.max(node.weight(), 1e-290), 1e290));
    }
    return nodes.stream()
        .sorted(Comparator.<Node, Double>comparing(times::get).thenComparing(Node::id))
        .toList();
  }

  /** A point of the ring, with its node's place among the nodes sorted by id. */
  private record Point(long position, int node) {}

  static Function<String, List<Node>> ring(List<Node> nodes, int pointsPerWeight) {
    List<Node> byId = nodes.stream().sorted(Comparator.comparing(Node::id)).toList();
    List<Point> points = new ArrayList<>();
    for (int index = 0; index < byId.size(); index++) {
      Node node = byId.get(index);
      SplittableRandom splitMix = new SplittableRandom(xxh3(node.id()));
      for (long i = Math.max(1, Math.round(node.weight() * pointsPerWeight)); i > 0; i--) {
        points.add(new Point(splitMix.nextLong(), index));
      }
    }
    Comparator<Point> clockwise =
        Comparator.comparing(Point::position, Long::compareUnsigned).thenComparingInt(Point::node);
    points.sort(clockwise);
    // A whole order passes thousands of points, so the walk reads an array.
    int[] owners = points.stream().mapToInt(Point::node).toArray();
    return key -> {
      // No point has node -1, so the search gives the place before all the points at this position.
      int first = -1 - Collections.binarySearch(points, new Point(xxh3(key), -1), clockwise);
      boolean[] seen = new boolean[byId.size()];
      List<Node> order = new ArrayList<>();
      for (int point = first; order.size() < byId.size(); point++) {
        int node = owners[point % owners.length];
        if (!seen[node]) {
          seen[node] = true;
          order.add(byId.get(node));
        }
      }
      return order;
    };
  }

  private static long xxh3(String text) {
    return Hashing.xxh3_64().hashBytesToLong(text.getBytes(UTF_8));
  }
}
