package dev.hashing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.util.List;
import java.util.function.Function;
import net.jqwik.api.Example;

class RendezvousTableTest extends NativeContract {

  @Override
  protected Strategy strategy() {
    return Strategy.rendezvousTable();
  }

  @Override
  Strategy strategy(KeyHash hash) {
    return Strategy.rendezvousTable(Strategy.DEFAULT_SLOTS, hash);
  }

  @Override
  Strategy fine() {
    return Strategy.rendezvousTable(1 << 22);
  }

  @Override
  Function<String, List<Node>> naive(List<Node> nodes) {
    return Naive.table(nodes, 18);
  }

  @Override
  protected long pinnedChecksum() {
    return 2723311925L;
  }

  @Override
  protected double shareTolerance() {
    return 0.02;
  }

  /** In a small table ranks tie all the time, and a few thousand keys reach every slot. */
  @Example
  void everySlotOfASmallTableMatchesTheDefinition() {
    for (int bits : new int[] {4, 5, 9}) {
      for (List<Node> nodes :
          List.of(
              Fleets.equal(3),
              Fleets.equal(70),
              Fleets.weighted(70, i -> i % 3 + 0.5),
              Fleets.weighted(5, i -> Math.pow(1e70, i)))) {
        Placement placement = Strategy.rendezvousTable(1 << bits).place(nodes);
        Function<String, List<Node>> naive = Naive.table(nodes, bits);
        for (String key : Fleets.keys(8 << bits)) {
          List<Node> expected = naive.apply(key);
          assertThat(placement.owner(key)).isEqualTo(expected.get(0));
          assertThat(placement.owners(key, 3)).isEqualTo(expected.subList(0, 3));
        }
      }
    }
  }

  @Example
  void theFullestNodeStaysNearItsShare() {
    assertThat(fullest(strategy().place(Fleets.equal(100)))).isLessThanOrEqualTo(1.05);
    assertThat(fullest(Strategy.rendezvousTable(1 << 20).place(Fleets.equal(1000))))
        .isLessThanOrEqualTo(1.10);
  }

  private static double fullest(Placement placement) {
    return Fleets.ids(placement.nodes()).stream()
        .mapToDouble(id -> placement.share(id) / placement.targetShare(id))
        .max()
        .orElseThrow();
  }

  @Example
  void holdsTheMostNodes() {
    assertMatchesDefinition(Fleets.equal(Strategy.MAX_NODES), 3);
  }

  @Example
  void refusesBadSlotCounts() {
    for (int slots : new int[] {Integer.MIN_VALUE, 0, 8, 1000, 1 << 25}) {
      assertThatIllegalArgumentException()
          .isThrownBy(() -> Strategy.rendezvousTable(slots))
          .withMessageContaining("power of two");
    }
  }
}
