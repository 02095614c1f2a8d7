package dev.hashing.spring.worlds;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hashing.spring.internal.health.End;
import dev.hashing.spring.internal.routing.Trail;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@ExtendWith(QuietLog.class)
class PinnedCallersTest {
  private final Desk desk = new Desk(3);
  private final int[] keys = desk.keysOf(0);

  @BeforeEach
  void allIsWell() {
    desk.traffic();
  }

  /** Makes a call that is pinned to node 0, and returns where it went. */
  private int pinned(int key, int status) {
    Balancer.Choice choice = desk.balancer.choose(key, 0, new Trail());
    desk.pass(5);
    choice.call().headers(status);
    choice.call().end(End.ANSWERED);
    return choice.node();
  }

  @ParameterizedTest
  @ValueSource(ints = {500, 503})
  void aPinYieldsOnlyWhileItsNodeHasFailedEveryoneForHalfAMinute(int status) {
    for (int second = 0; second <= 30; second += 6) {
      assertThat(pinned(keys[0], status)).isZero();
      desk.pass(6000);
    }
    assertThat(pinned(keys[0], 200)).isNotZero();
    pinned(keys[1], 200);
    assertThat(pinned(keys[0], 200)).isZero();
  }

  @ParameterizedTest
  @ValueSource(ints = {500, 503})
  void aBadPageMovesNoPinWhileOthersAreAnswered(int status) {
    for (int i = 0; i < 30; i++) {
      assertThat(pinned(keys[0], status)).isZero();
      pinned(keys[1], 200);
    }
  }

  @Test
  void aPinYieldsSoonerToTwentyFailuresBesideWorkingPeers() {
    for (int i = 0; i <= 20; i++) {
      assertThat(pinned(keys[0], 500)).isZero();
      desk.call(desk.keysOf(1)[i]);
    }
    assertThat(pinned(keys[0], 200)).isNotZero();
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 60_000})
  void aPageOfBrokenImagesMovesNoPinThoughItsUserIsAlone(int millisToRead) {
    IntStream.range(0, 6).forEach(i -> assertThat(pinned(keys[0], 500)).isZero());
    desk.pass(millisToRead);
    assertThat(pinned(keys[0], 200)).isZero();
  }

  @Test
  void anOutageOfEveryNodeMovesNoPinHoweverLongItLasts() {
    for (int second = 0; second < 120; second++) {
      desk.call(desk.keysOf(1)[second], node -> 503);
      desk.call(desk.keysOf(2)[second], node -> 503);
      assertThat(pinned(keys[0], 503)).as("after %d s", second).isZero();
      desk.pass(1000);
    }
    desk.call(desk.keysOf(1)[0]);
    assertThat(pinned(keys[0], 200)).isZero();
  }

  @Test
  void aPinLeavesANodeThatStaysDownAfterAnOutage() {
    for (int second = 0; second < 40; second++) {
      desk.call(desk.keysOf(1)[second], node -> 503);
      desk.call(desk.keysOf(2)[second], node -> 503);
      pinned(keys[0], 503);
      desk.pass(1000);
    }
    int failed = 0;
    while (failed < 100 && pinned(keys[0], 503) == 0) {
      desk.call(desk.keysOf(1)[failed++]);
      desk.pass(1000);
    }
    assertThat(failed).isBetween(15, 30);
  }

  @Test
  void aTimeWithNoCallsIsNoLongFailure() {
    pinned(keys[0], 500);
    desk.pass(33_000);
    for (int i = 0; i < 5; i++) {
      assertThat(pinned(keys[0], 500)).isZero();
      desk.pass(1000);
    }
    assertThat(pinned(keys[0], 200)).isZero();
  }

  @Test
  void aCallerThatFailsEverywhereLeavesTheTrialToOthers() {
    desk.eject(0);
    for (int second = 0; second < 7; second++) {
      for (int i = 0; i < 10; i++) {
        desk.call(desk.keysOf(1)[i]);
        desk.call(desk.keysOf(2)[i]);
        pinned(keys[50], 500);
        desk.pass(85);
        if (i == 4) {
          desk.call(keys[51]);
        }
      }
    }
    assertThat(desk.isOut(0)).isFalse();
    assertThat(desk.balancer.ejections(0)).isOne();
  }
}
