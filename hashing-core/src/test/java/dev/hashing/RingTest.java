package dev.hashing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import net.jqwik.api.Example;

class RingTest extends NativeContract {

  @Override
  protected Strategy strategy() {
    return Strategy.ring();
  }

  @Override
  Strategy strategy(KeyHash hash) {
    return Strategy.ring(Strategy.DEFAULT_POINTS_PER_WEIGHT, hash);
  }

  @Override
  Strategy fine() {
    return Strategy.ring(250_000);
  }

  @Override
  Function<String, List<Node>> naive(List<Node> nodes) {
    return Naive.ring(nodes, 160);
  }

  @Override
  protected long pinnedChecksum() {
    return 1236212244L;
  }

  @Example
  void refusesAHugeWeightBeforeAllocating() {
    for (double weight : new double[] {52_429, 1e6, Double.MAX_VALUE}) {
      assertThatIllegalArgumentException()
          .isThrownBy(() -> strategy().place(List.of(Node.of("small"), Node.of("huge", weight))))
          .withMessageContainingAll("8,388,608", "'huge'");
    }
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Strategy.ring(0))
        .withMessageContaining("pointsPerWeight");
  }

  @Example
  void findsKeysOnBesideAndBeyondCrowdedPoints() {
    long[] points = {0, 0, 1, 2, 2, 3, 4, 5, Long.MAX_VALUE, Long.MIN_VALUE, -3, -2, -2};
    Ring ring = new Ring(points.clone(), new char[points.length]);
    for (long point : points) {
      for (long key : new long[] {point - 1, point, point + 1}) {
        long before =
            Arrays.stream(points).filter(other -> Long.compareUnsigned(other, key) < 0).count();
        assertThat(ring.find(key)).isEqualTo(before);
      }
    }
  }
}
