package dev.hashing;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.dynatrace.hash4j.hashing.Hashing;
import java.util.Comparator;
import java.util.IdentityHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.TreeSet;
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

  static Function<String, List<Node>> ring(List<Node> nodes, int pointsPerWeight) {
    TreeMap<Long, Set<Node>> points = new TreeMap<>(Long::compareUnsigned);
    for (Node node : nodes) {
      SplittableRandom splitMix = new SplittableRandom(xxh3(node.id()));
      for (long i = Math.max(1, Math.round(node.weight() * pointsPerWeight)); i > 0; i--) {
        points
            .computeIfAbsent(
                splitMix.nextLong(), point -> new TreeSet<>(Comparator.comparing(Node::id)))
            .add(node);
      }
    }
    return key -> {
      Set<Node> order = new LinkedHashSet<>();
      for (var part : List.of(points.tailMap(xxh3(key), true), points.headMap(xxh3(key), false))) {
        for (var point = part.values().iterator();
            point.hasNext() && order.size() < nodes.size(); ) {
          order.addAll(point.next());
        }
      }
      return List.copyOf(order);
    };
  }

  private static long xxh3(String text) {
    return Hashing.xxh3_64().hashBytesToLong(text.getBytes(UTF_8));
  }
}
