package dev.hashing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.zip.CRC32;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.Tuple;

/** The rules that every strategy keeps, native or compatible. A subclass names its exceptions. */
public abstract class PlacementContract {

  private static final List<String> KEYS = Fleets.keys(200);

  protected abstract Strategy strategy();

  /** The checksum of a million placements. It must never change: users' data lives by it. */
  protected abstract long pinnedChecksum();

  /** Weights that the strategy accepts. */
  protected Arbitrary<Double> weights() {
    return Arbitraries.of(1.0, 1.0, 2.0, 3.0, 7.0);
  }

  /** Whether a change to one node leaves the order of the others alone: rules 2 and 3. */
  protected boolean movesOnlyTheChangedNode() {
    return true;
  }

  protected boolean honoursWeights() {
    return true;
  }

  /** How far a share may lie from its target on three nodes, as a fraction of the target. */
  protected double shareTolerance() {
    return 0.25;
  }

  @Provide
  protected Arbitrary<Double> anyWeight() {
    return Arbitraries.frequencyOf(Tuple.of(1, Arbitraries.just(0.0)), Tuple.of(5, weights()));
  }

  @Provide
  protected Arbitrary<List<Node>> fleets() {
    Arbitrary<String> ids =
        Arbitraries.oneOf(
            Arbitraries.integers().between(0, 999).map(Fleets::id),
            Arbitraries.strings().withChars("aIiß節-1").ofMinLength(1).ofMaxLength(5));
    return Combinators.combine(ids, weights())
        .as(Node::new)
        .list()
        .ofMinSize(2)
        .ofMaxSize(40)
        .uniqueElements(Node::id);
  }

  @Property(tries = 30, seed = "1")
  public void inputOrderNeverMatters(@ForAll("fleets") List<Node> nodes, @ForAll long seed) {
    List<Node> shuffled = new ArrayList<>(nodes);
    Collections.shuffle(shuffled, new Random(seed));
    Placement one = strategy().place(nodes);
    Placement other = strategy().place(shuffled);

    assertThat(other.nodes())
        .isEqualTo(one.nodes())
        .isSortedAccordingTo(Comparator.comparing(Node::id));
    assertThat(other.fingerprint()).isEqualTo(one.fingerprint());
    for (String key : KEYS) {
      assertThat(other.ranking(key)).isEqualTo(one.ranking(key));
    }
  }

  @Property(tries = 30, seed = "2")
  public void reweightingMovesKeysOnlyToOrFromThatNode(
      @ForAll("fleets") List<Node> nodes, @ForAll("anyWeight") double weight) {
    Node changed = nodes.get(0);
    Placement before = strategy().place(nodes);
    Placement after = before.with(Node.of(changed.id(), weight));

    assertThat(after.nodes()).hasSameSizeAs(nodes).contains(Node.of(changed.id(), weight));
    for (String key : movesOnlyTheChangedNode() ? Fleets.keys(2000) : List.<String>of()) {
      String from = before.owner(key).id();
      String to = after.owner(key).id();
      if (!from.equals(to)) {
        assertThat(weight > changed.weight() ? to : from).isEqualTo(changed.id());
      }
    }
  }

  @Property(tries = 30, seed = "3")
  public void anOrderWithoutANodeIsTheOrderLessThatNode(@ForAll("fleets") List<Node> nodes) {
    Node leaver = nodes.get(0);
    Placement with = strategy().place(nodes);
    Placement without = with.without(leaver.id());

    assertThat(without.with(leaver).fingerprint())
        .isEqualTo(with.fingerprint())
        .isNotEqualTo(without.fingerprint());
    for (String key : movesOnlyTheChangedNode() ? KEYS : List.<String>of()) {
      List<Node> expected = new ArrayList<>(with.ranking(key));
      expected.remove(leaver);
      assertThat(without.ranking(key)).isEqualTo(expected);
    }
  }

  @Property(tries = 30, seed = "4")
  public void everyLookupTellsTheSameOrder(@ForAll("fleets") List<Node> nodes) {
    Placement placement = strategy().place(nodes).with(Node.of("drained", 0));
    for (String key : KEYS.subList(0, 50)) {
      List<Node> order = new ArrayList<>();
      Iterator<Node> preference = placement.preference(key);
      preference.forEachRemaining(order::add);

      assertThat(order).hasSameSizeAs(nodes);
      assertThat(Set.copyOf(order)).isEqualTo(Set.copyOf(nodes));
      assertThatThrownBy(preference::next).isInstanceOf(NoSuchElementException.class);
      assertThat(placement.owner(key)).isEqualTo(order.get(0));
      for (int count : new int[] {0, 1, 2, 3, 5, 12, 13, 100}) {
        assertThat(placement.owners(key, count))
            .isEqualTo(order.subList(0, Math.min(count, order.size())));
      }
      Choice choice = placement.choose(key, 2);
      assertThat(choice.owners()).isEqualTo(order.subList(0, 2));
      assertThat(choice.fallbacks()).isEqualTo(order.subList(2, order.size()));
    }
  }

  @Property(tries = 20, seed = "5")
  public void aDrainedNodeIsListedAndOtherwiseAbsent(@ForAll("fleets") List<Node> nodes) {
    String id = nodes.get(0).id();
    Placement drained = strategy().place(nodes).with(Node.of(id, 0));
    Placement removed = drained.without(id);

    assertThat(drained.nodes()).contains(Node.of(id, 0));
    assertThat(drained.share(id)).isZero();
    assertThat(drained.fingerprint()).isEqualTo(removed.fingerprint());
    for (String key : KEYS) {
      assertThat(drained.ranking(key)).isEqualTo(removed.ranking(key));
    }
  }

  @Example
  public void sharesAreWhatKeysReallyGet() {
    Placement placement = strategy().place(Fleets.weighted(3, i -> 1 << i));
    int keys = 200_000;
    Map<Node, Long> counts =
        Fleets.keys(keys).stream()
            .collect(Collectors.groupingBy(placement::owner, Collectors.counting()));

    for (Node node : placement.nodes()) {
      double share = placement.share(node.id());
      double target = honoursWeights() ? node.weight() / 7 : 1.0 / 3;
      // Five standard deviations of the sample.
      assertThat((double) counts.get(node) / keys)
          .isCloseTo(share, within(5 * Math.sqrt(share * (1 - share) / keys)));
      assertThat(share).isCloseTo(target, within(target * shareTolerance()));
      assertThat(placement.targetShare(node.id())).isCloseTo(node.weight() / 7, within(1e-15));
    }
    assertThat(placement.nodes().stream().mapToDouble(node -> placement.share(node.id())).sum())
        .isCloseTo(1, within(1e-12));
    assertThat(placement.totalWeight()).isEqualTo(7);
    assertThat(placement.share("unknown")).isZero();
  }

  @Example
  public void saysSoWhenItIgnoresAWeight() {
    assertThat(strategy().place(Fleets.weighted(3, i -> i % 2)).warnings()).isEmpty();
    List<String> warnings = strategy().place(List.of(Node.of("a"), Node.of("b", 2))).warnings();
    if (honoursWeights()) {
      assertThat(warnings).isEmpty();
    } else {
      assertThat(warnings).singleElement().asString().contains("'b'", "ignores weights");
    }
  }

  @Example
  public void textIsHashedAsUtf8() {
    Placement placement = strategy().place(Fleets.equal(20));
    for (String key : List.of("", "clé", "ключ", "🔑")) {
      byte[] bytes = key.getBytes(UTF_8);
      assertThat(placement.ranking(key)).isEqualTo(placement.ranking(bytes));
      assertThat(placement.owner(key))
          .isEqualTo(placement.owner(bytes))
          .isEqualTo(placement.preference(bytes).next());
    }
  }

  @Example
  public void refusesBadInput() {
    assertThatIllegalArgumentException()
        .isThrownBy(
            () -> strategy().place(List.of(Node.of("twin"), Node.of("b"), Node.of("twin", 0))))
        .withMessageContaining("'twin'");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> strategy().place(Fleets.equal(65_536)))
        .withMessageContaining("65,535");
    Placement placement = strategy().place(Fleets.equal(2));
    assertThatIllegalArgumentException().isThrownBy(() -> placement.owners("k", -1));
    assertThatIllegalArgumentException().isThrownBy(() -> placement.choose("k", 0));
  }

  @Example
  public void aLookupNeedsAWeightedNode() {
    for (List<Node> nodes : List.of(List.<Node>of(), List.of(Node.of("a", 0)))) {
      Placement placement = strategy().place(nodes);
      assertThatThrownBy(() -> placement.owner("k")).isInstanceOf(NoSuchElementException.class);
      assertThatThrownBy(() -> placement.owners("k", 2)).isInstanceOf(NoSuchElementException.class);
      assertThatThrownBy(() -> placement.preference("k"))
          .isInstanceOf(NoSuchElementException.class);
      assertThat(placement.with(Node.of("b")).owner("k").id()).isEqualTo("b");
    }
  }

  @Example
  public void keepsItsNodesToItself() {
    List<Node> nodes = new ArrayList<>(Fleets.equal(3));
    Placement placement = strategy().place(nodes);
    nodes.clear();

    assertThat(placement.nodes()).hasSize(3).isUnmodifiable();
    assertThat(placement.owners("k", 2)).isUnmodifiable();
    assertThat(placement.without("unknown")).isSameAs(placement);
    assertThat(placement.withNodes(Fleets.equal(5)).fingerprint())
        .isEqualTo(strategy().place(Fleets.equal(5)).fingerprint());
  }

  @Example
  public void aMillionPlacementsNeverChange() {
    CRC32 checksum = new CRC32();
    for (List<Node> nodes : checksumFleets()) {
      Placement placement = strategy().place(nodes);
      checksum.update(placement.fingerprint().getBytes(UTF_8));
      IntStream.range(0, 250_000)
          .parallel()
          .mapToObj(
              i ->
                  i % 100 == 0
                      ? placement.owners("clé-" + i, 3)
                      : List.of(placement.owner("user-" + i)))
          .forEachOrdered(
              owners -> owners.forEach(node -> checksum.update(node.id().getBytes(UTF_8))));
    }
    assertThat(checksum.getValue()).isEqualTo(pinnedChecksum());
  }

  protected List<List<Node>> checksumFleets() {
    return List.of(
        Fleets.equal(3),
        Fleets.weighted(5, i -> i + 1),
        Fleets.equal(8),
        Fleets.weighted(25, i -> i % 4 + 1));
  }
}
