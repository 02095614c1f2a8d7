package dev.hashing;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.function.IntToDoubleFunction;
import net.jqwik.api.Example;

class RendezvousTest extends NativeContract {

  @Override
  protected Strategy strategy() {
    return Strategy.rendezvous();
  }

  @Override
  Strategy strategy(KeyHash hash) {
    return Strategy.rendezvous(hash);
  }

  @Override
  Function<String, List<Node>> naive(List<Node> nodes) {
    return Naive.rendezvous(nodes);
  }

  @Override
  protected long pinnedChecksum() {
    return 697739288L;
  }

  @Override
  protected double shareTolerance() {
    return 1e-12;
  }

  @Example
  void weightsOfAnyMagnitudeMatchTheDefinition() {
    double[] weights = {Double.MIN_VALUE, 1e-300, 1e-30, 1, 1e6, 1e30, 1e300, Double.MAX_VALUE};
    for (int from = 0; from < weights.length - 1; from++) {
      int first = from;
      assertMatchesDefinition(Fleets.weighted(30, i -> weights[first + i % 2]), 200);
    }
    assertMatchesDefinition(Fleets.weighted(30, i -> weights[i % weights.length]), 200);
    assertMatchesDefinition(Fleets.weighted(30, i -> 1 + i * 0x1p-52), 200);
  }

  /** The scan is off on JDK 17, so it is tested directly, on enough keys to meet its near ties. */
  @Example
  void theMinimumScanIsRightOrUnsure() {
    for (int size : new int[] {25, 100, 1024, 5000}) {
      for (IntToDoubleFunction weight :
          List.<IntToDoubleFunction>of(i -> 1, i -> i % 4 + 1, i -> 1e-3 + 0.1 * i / size)) {
        KeyRace race = new KeyRace(Fleets.weighted(size, weight), Hashes.XXH3);
        MinimumScan scan = MinimumScan.of(race);
        int keys = 30_000_000 / size;
        long[] hashes = new SplittableRandom(size).longs(keys).toArray();

        long[] sure = Arrays.stream(hashes).filter(key -> scan.winner(key) >= 0).toArray();
        assertThat(Arrays.stream(sure).filter(key -> scan.winner(key) != race.winner(key)).count())
            .isZero();
        for (long key : Arrays.copyOf(hashes, keys / 10)) {
          int[] leaders = scan.leaders(key, 3);
          assertThat(leaders == null || Arrays.equals(leaders, race.leaders(key, 3))).isTrue();
        }
        assertThat(sure.length).isGreaterThan(keys / 2);
      }
    }
  }

  @Example
  void holdsTheMostNodes() {
    assertMatchesDefinition(Fleets.weighted(Strategy.MAX_NODES, i -> i % 3 + 1), 3);
  }
}
