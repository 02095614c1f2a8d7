package dev.hashing.spring.worlds;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.hashing.spring.internal.health.End;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Warm-up holds under a load bound, and in a large scale-out. */
class ColdNodesTest {
  /** Returns the part of 2,000 short requests that the nodes from this number up take. */
  private static double partOf(Desk desk, int firstCold) {
    int cold = 0;
    for (int key = 0; key < 2000; key++) {
      Balancer.Choice choice = desk.balancer.choose(key);
      choice.call().end(End.CALLERS_OWN);
      cold += choice.node() >= firstCold ? 1 : 0;
    }
    return cold / 2000.0;
  }

  @Test
  void aNewcomerWarmsUpThoughOldStreamsFillTheOtherNodes() {
    Desk desk = new Desk(3, "warm-up=100s", "bounded-load.factor=1.25");
    IntStream.range(0, 20_000).forEach(key -> desk.balancer.choose(key).call().upgraded());
    desk.list(0, 4);
    for (int percent = 0; percent < 100; percent += 10) {
      double progress = percent / 100.0;
      // Late in the ramp the old nodes are over their bounds, and all keys whose turn has come go.
      assertThat(partOf(desk, 3))
          .as("after %d%%", percent)
          .isBetween(progress / 4 - 0.03, (percent <= 60 ? progress / 4 : progress) + 0.03);
      desk.pass(10_000);
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {18, 1})
  void manyNewcomersRampSinceTheOldNodesCarriedItAllBefore(int atATime) {
    Desk desk = new Desk(2, "warm-up=100s");
    for (int nodes = 2 + atATime; nodes <= 20; nodes += atATime) {
      desk.list(0, nodes);
    }
    for (int percent = 0; percent <= 100; percent += 20) {
      assertThat(partOf(desk, 2)).isCloseTo(0.9 * percent / 100, within(0.04));
      desk.pass(20_000);
    }
  }
}
