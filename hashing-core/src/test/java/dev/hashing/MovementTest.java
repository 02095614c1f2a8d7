package dev.hashing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.hashing.compat.Compatible;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class MovementTest {

  static Stream<Strategy> strategies() {
    return Stream.of(
        Strategy.rendezvous(),
        Strategy.rendezvousTable(),
        Strategy.ring(),
        Compatible.nginx(),
        Compatible.setConsistentHash());
  }

  @ParameterizedTest
  @MethodSource("strategies")
  void oneChangeMovesTheLeastPossible(Strategy strategy) {
    Placement before = strategy.place(Fleets.weighted(6, i -> i + 1));
    for (Node change :
        List.of(Node.of("new", 3), Node.of(Fleets.id(2), 0), Node.of(Fleets.id(1), 9))) {
      Placement after = before.with(change);
      Movement movement = Movement.between(before, after);

      double gain = Math.abs(after.share(change.id()) - before.share(change.id()));
      assertThat(movement.exact()).isTrue();
      assertThat(movement.fraction()).isCloseTo(gain, within(1e-9));
      assertThat(movement.minimum()).isCloseTo(gain, within(1e-9));
      assertThat(movement.transfers())
          .hasSizeGreaterThan(3)
          .allMatch(t -> t.from().equals(change.id()) || t.to().equals(change.id()));
    }
    assertThat(Movement.between(before, before).transfers()).isEmpty();
  }

  @ParameterizedTest
  @MethodSource("strategies")
  void manyChangesAtOnceMatchRealKeys(Strategy strategy) {
    Placement before =
        strategy.place(
            List.of(Node.of("a"), Node.of("b", 2), Node.of("c", 3), Node.of("d"), Node.of("x")));
    Placement after =
        strategy.place(
            List.of(Node.of("b", 7), Node.of("c"), Node.of("d"), Node.of("e", 2), Node.of("f")));
    Movement movement = Movement.between(before, after);

    assertThat(movement.exact()).isTrue();
    assertThat(movement.minimum()).isLessThan(movement.fraction());
    assertMatchesRealKeys(before, after, movement);
  }

  @Test
  void differentStrategiesAreSampledAndSaySo() {
    Placement before = Compatible.nginx().place(Fleets.equal(4));
    Placement after = Strategy.rendezvous().place(before.nodes());
    Movement movement = Movement.between(before, after);

    assertThat(movement.exact()).isFalse();
    assertThat(movement.fraction()).isCloseTo(0.75, within(0.01));
    assertThat(movement.transfers()).isEqualTo(Movement.between(before, after).transfers());
    assertMatchesRealKeys(before, after, movement);
  }

  @Test
  void aChangeTooLargeOrExtremeForTheFormulaIsSampled() {
    Placement before = Strategy.rendezvous().place(Fleets.equal(1000));
    assertThat(
            Movement.between(before, before.withNodes(Fleets.weighted(1000, i -> i + 1)), 1000)
                .exact())
        .isFalse();
    assertThat(Movement.between(before, before.with(Node.of("huge", 1e308)), 1000).fraction())
        .isCloseTo(1, within(1e-9));
  }

  @Test
  void replacingEveryNodeMovesEveryKey() {
    Placement before = Strategy.rendezvous().place(List.of(Node.of("a")));
    assertThat(Movement.between(before, before.withNodes(List.of(Node.of("b")))).transfers())
        .containsExactly(new Movement.Transfer("a", "b", 1));
    assertThatThrownBy(() -> Movement.between(before, before.without("a")))
        .isInstanceOf(NoSuchElementException.class);
  }

  private static void assertMatchesRealKeys(Placement before, Placement after, Movement movement) {
    int keys = 200_000;
    Map<List<String>, Double> real = new HashMap<>();
    for (String key : Fleets.keys(keys)) {
      if (!before.owner(key).id().equals(after.owner(key).id())) {
        real.merge(List.of(before.owner(key).id(), after.owner(key).id()), 1.0 / keys, Double::sum);
      }
    }
    assertThat(movement.transfers()).hasSize(real.size());
    for (Movement.Transfer transfer : movement.transfers()) {
      // Five standard deviations of the smaller sample, Movement's own.
      assertThat(real.get(List.of(transfer.from(), transfer.to())))
          .isCloseTo(transfer.fraction(), within(5 * Math.sqrt(transfer.fraction() / 100_000)));
    }
  }
}
