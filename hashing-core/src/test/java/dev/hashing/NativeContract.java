package dev.hashing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.Collectors;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

/** What the three native strategies add to the contract. */
abstract class NativeContract extends PlacementContract {

  abstract Strategy strategy(KeyHash hash);

  /** The strategy's definition, written the slow and obvious way. */
  abstract Function<String, List<Node>> naive(List<Node> nodes);

  /** A form of the strategy fine enough that only sampling noise shows in a test of balance. */
  Strategy fine() {
    return strategy();
  }

  @Override
  protected Arbitrary<Double> weights() {
    return Arbitraries.oneOf(
        Arbitraries.of(1.0, 2.0),
        Arbitraries.of(1e-9, 0.5),
        Arbitraries.doubles().between(0.01, 20));
  }

  @Override
  protected List<List<Node>> checksumFleets() {
    return List.of(
        Fleets.equal(10),
        Fleets.weighted(100, i -> i % 4 + 1),
        Fleets.equal(1500),
        Fleets.weighted(300, i -> 0.1 + i / 7.0));
  }

  @Property(tries = 25, seed = "6")
  void matchesItsDefinition(@ForAll("fleets") List<Node> nodes) {
    assertMatchesDefinition(nodes, 100);
  }

  @Example
  void matchesItsDefinitionOnEitherSideOfEverySizeThreshold() {
    for (int size : new int[] {1, 2, 24, 25, 33, 100, 128, 129, 1024, 1025, 2100}) {
      int keys = size > 129 ? 150 : 1500;
      assertMatchesDefinition(Fleets.equal(size), keys);
      assertMatchesDefinition(Fleets.weighted(size, i -> i % 4 + 1), keys);
      assertMatchesDefinition(Fleets.weighted(size, i -> i == 0 ? 500 : 0.3 + i * 0.001), keys);
    }
  }

  final void assertMatchesDefinition(List<Node> nodes, int keys) {
    Placement placement = strategy().place(nodes);
    Function<String, List<Node>> naive = naive(nodes);
    for (String key : Fleets.keys(keys)) {
      List<Node> expected = naive.apply(key);
      assertThat(placement.owner(key)).isEqualTo(expected.get(0));
      assertThat(placement.owners(key, 3)).isEqualTo(expected.stream().limit(3).toList());
      assertThat(placement.owners(key, 9)).isEqualTo(expected.stream().limit(9).toList());
      assertThat(placement.ranking(key)).isEqualTo(expected);
    }
  }

  @Example
  void firstAndSecondChoicesAreBalancedAtEqualWeights() {
    assertBalanced(Fleets.equal(10));
    assertBalanced(Fleets.equal(30));
  }

  @Example
  void firstAndSecondChoicesFollowFractionalWeights() {
    assertBalanced(Fleets.weighted(8, i -> 0.25 + 0.3 * i));
    assertBalanced(List.of(Node.of("a", 1), Node.of("b", 10), Node.of("c", 2.5)));
  }

  /** Drawing without replacement puts j second after i with chance p(i) p(j) / (1 - p(i)). */
  private void assertBalanced(List<Node> nodes) {
    Placement placement = fine().place(nodes);
    int keys = 100_000;
    Map<List<Node>, Integer> pairs = new HashMap<>();
    Map<Node, Integer> firsts = new HashMap<>();
    for (String key : Fleets.keys(keys)) {
      List<Node> owners = placement.owners(key, 2);
      pairs.merge(owners, 1, Integer::sum);
      firsts.merge(owners.get(0), 1, Integer::sum);
    }
    double firstChi = 0;
    double pairChi = 0;
    for (Node first : nodes) {
      double p = placement.targetShare(first.id());
      firstChi += deviation(firsts.getOrDefault(first, 0), keys * p);
      for (Node second : nodes) {
        if (!second.equals(first)) {
          double expected = keys * p * placement.targetShare(second.id()) / (1 - p);
          pairChi += deviation(pairs.getOrDefault(List.of(first, second), 0), expected);
        }
      }
    }
    assertThat(firstChi).isLessThan(chiSquareLimit(nodes.size() - 1));
    assertThat(pairChi).isLessThan(chiSquareLimit(nodes.size() * (nodes.size() - 1) - 1));
  }

  private static double deviation(int seen, double expected) {
    return (seen - expected) * (seen - expected) / expected;
  }

  /** What chance exceeds about once in 30,000 times, by the Wilson-Hilferty approximation. */
  private static double chiSquareLimit(int freedom) {
    double variance = 2.0 / (9 * freedom);
    return freedom * Math.pow(1 - variance + 4 * Math.sqrt(variance), 3);
  }

  @Example
  void theIdSettlesCollisionsAndTheLoserTakesOver() {
    for (int size : new int[] {3, 40}) {
      List<Node> nodes = new ArrayList<>(Fleets.equal(size));
      Collections.shuffle(nodes, new Random(size));
      // Every id hashes alike; keys do not.
      Placement placement =
          strategy(bytes -> bytes[0] == '1' ? 7 : Arrays.hashCode(bytes)).place(nodes);
      List<Node> byId = placement.nodes();
      Placement without = placement.without(byId.get(0).id());
      Placement restored = without.with(byId.get(0));

      for (String key : KEYS_FOR_COLLISIONS) {
        assertThat(placement.owner(key)).isEqualTo(byId.get(0));
        assertThat(placement.owners(key, 3)).isEqualTo(byId.subList(0, 3));
        assertThat(placement.ranking(key)).isEqualTo(byId);
        assertThat(without.owner(key)).isEqualTo(byId.get(1));
        assertThat(restored.ranking(key)).isEqualTo(byId);
      }
    }
  }

  private static final List<String> KEYS_FOR_COLLISIONS = Fleets.keys(500);

  @Example
  void aNarrowCustomHashStillSpreadsKeysAndChangesTheFingerprint() {
    Placement placement = strategy(Arrays::hashCode).place(Fleets.equal(4));
    Map<Node, Long> counts =
        Fleets.keys(20_000).stream()
            .collect(Collectors.groupingBy(placement::owner, Collectors.counting()));

    assertThat(counts.values())
        .hasSize(4)
        .allSatisfy(count -> assertThat(count).isBetween(4000L, 6000L));
    assertThat(placement.fingerprint())
        .isNotEqualTo(strategy().place(Fleets.equal(4)).fingerprint());
  }

  @Example
  void theLightestWeightStillComesInEveryOrder() {
    Placement placement =
        strategy().place(List.of(Node.of("a", Double.MIN_VALUE), Node.of("b", 1000)));
    assertThat(Fleets.ids(placement.ranking("k"))).containsExactly("b", "a");
  }

  @Example
  void aLookupAllocatesNothing() {
    var threads = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
    byte[][] keys =
        Fleets.keys(20_000).stream().map(key -> key.getBytes(UTF_8)).toArray(byte[][]::new);
    for (List<Node> nodes :
        List.of(Fleets.equal(5), Fleets.equal(100), Fleets.weighted(100, i -> i + 1))) {
      Placement placement = strategy().place(nodes);
      placement.owner(keys[0]);
      long before = threads.getCurrentThreadAllocatedBytes();
      for (byte[] key : keys) {
        placement.owner(key);
      }
      // The smallest object takes 16 bytes, so this allows the JVM's own odd one and no more.
      assertThat(threads.getCurrentThreadAllocatedBytes() - before).isLessThan(keys.length);
    }
  }
}
