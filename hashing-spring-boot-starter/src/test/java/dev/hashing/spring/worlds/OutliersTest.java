package dev.hashing.spring.worlds;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hashing.spring.internal.health.Call;
import dev.hashing.spring.internal.health.End;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(QuietLog.class)
class OutliersTest {
  private final Desk desk = new Desk(5);
  private final int key = desk.keysOf(0)[0];

  @BeforeEach
  void allIsWell() {
    desk.traffic();
  }

  private void trial(int status) {
    assertThat(desk.call(key)).isNotZero();
    desk.pass(desk.timeLeft(0));
    assertThat(desk.call(key, node -> status)).isZero();
  }

  private long secondsLeft() {
    return Math.round((double) desk.timeLeft(0) / 1000);
  }

  @Test
  void theTimeDoublesUpToTheMost() {
    assertThat(desk.eject(0)).isEqualTo(5);
    for (int seconds : new int[] {5, 10, 20, 40, 80, 160, 300, 300}) {
      assertThat(secondsLeft()).isEqualTo(seconds);
      trial(503);
    }
  }

  @Test
  void theDoublingWearsOffAsFastAsItGrew() {
    desk.eject(0);
    IntStream.range(0, 3).forEach(i -> trial(503));
    assertThat(secondsLeft()).isEqualTo(40);
    trial(200);
    IntStream.range(0, 40).forEach(i -> desk.call(key));
    desk.pass(40_000 + 20_000);
    assertThat(desk.eject(0)).isEqualTo(5);
    assertThat(secondsLeft()).isEqualTo(20);
  }

  @Test
  void aNodeThatHasJustReturnedGoesAgainAfterTwoFailures() {
    desk.eject(0);
    trial(200);
    assertThat(desk.eject(0)).isEqualTo(2);
    assertThat(secondsLeft()).isEqualTo(10);
  }

  @Test
  void aNodeThatLeavesTheListAndComesBackIsTriedAtOnce() {
    desk.eject(0);
    IntStream.range(0, 7).forEach(i -> trial(503));
    desk.list(1, 5);
    desk.pass(14_000);
    desk.list(0, 5);
    assertThat(desk.call(key)).isZero();
    assertThat(desk.traffic()).isZero();
  }

  @Test
  void lateFailuresOfANodeThatHasLeftTakeNoPlaceUnderTheLimit() {
    List<Call> late = new ArrayList<>();
    for (int i = 0; i < 10; i++) {
      desk.call(desk.keysOf(4)[i]);
      late.add(desk.balancer.choose(desk.keysOf(0)[i]).call());
    }
    desk.list(3, 5);
    for (Call call : late) {
      call.end(End.FAILED);
      desk.traffic();
    }
    assertThat(desk.isOut(0)).isFalse();
    desk.traffic(node -> node == 3 ? 503 : 200);
    assertThat(desk.isOut(3)).isTrue();
  }

  @Test
  void whenTheLimitRefusesAnEjectionOneThatHasRecoveredMakesRoom() {
    Desk slow = new Desk(5, "ejection.time=5m", "ejection.max-percent=20");
    slow.traffic();
    slow.eject(0);
    IntStream.range(0, 2).forEach(i -> slow.traffic());
    slow.pass(200_000);
    IntStream.range(0, 2).forEach(i -> slow.traffic(node -> node == 1 ? 503 : 200));
    assertThat(IntStream.range(0, 5).filter(slow::isOut)).containsExactly(1);
  }

  @Test
  void earlyTrialsComeOnceASecondAndDoNotLengthenTheEjection() {
    Desk slow = new Desk(5, "ejection.time=5m");
    slow.traffic();
    slow.eject(0);
    long trialAt = slow.time.millis() + slow.timeLeft(0);
    long trials =
        IntStream.range(0, 2000).filter(i -> slow.call(1000 + i, node -> 503) == 0).count();
    assertThat(trials).as("in ten seconds").isBetween(8L, 10L);
    assertThat(slow.time.millis() + slow.timeLeft(0)).isEqualTo(trialAt);
  }

  /** Makes a call with no key, given each node's status, and returns its node. */
  private int keyless(IntUnaryOperator status) {
    Balancer.Choice choice = desk.balancer.chooseWithNoKey();
    choice.call().headers(status.applyAsInt(choice.node()));
    choice.call().end(End.ANSWERED);
    return choice.node();
  }

  @Test
  void aMonitorThatAsksForOneBrokenPageInEachRoundOfTheNodesEjectsNone() {
    for (int i = 0; i < 2000; i++) {
      int status = i % 5 == 0 ? 500 : 200;
      keyless(node -> status);
      desk.call(i);
      assertThat(IntStream.range(0, 5).filter(desk::isOut)).as("after %d", i).isEmpty();
    }
  }

  @Test
  void requestsWithNoKeyGoInTurnAndFindASickNode() {
    assertThat(IntStream.range(0, 10).map(i -> keyless(node -> 200)))
        .containsExactly(0, 1, 2, 3, 4, 0, 1, 2, 3, 4);
    assertThat(IntStream.range(0, 200).filter(i -> keyless(node -> node == 0 ? 503 : 200) == 0))
        .hasSize(5);
    assertThat(desk.isOut(0)).isTrue();
  }

  /** Each key fetches four files, which the node serves well, for each call that it fails. */
  @Test
  void eightKeysMostlyFindANodeThatFailsOnlySomeOfTheirRequests() {
    int[] costs = new int[50];
    for (int seed = 0; seed < costs.length; seed++) {
      Desk four = new Desk(4);
      int[][] keys = IntStream.range(0, 4).mapToObj(four::keysOf).toArray(int[][]::new);
      SplittableRandom random = new SplittableRandom(seed);
      int failed = 0;
      for (int i = 0; !four.isOut(0) && failed <= 30; i++) {
        boolean fails = i >= 200 && random.nextInt(5) == 0;
        int each = keys[random.nextInt(4)][seed + random.nextInt(8)];
        failed += four.call(each, node -> fails && node == 0 ? 500 : 200) == 0 && fails ? 1 : 0;
      }
      costs[seed] = failed;
    }
    // A node with so few keys is a named limit, and takes longer when the first votes are spread
    // out.
    assertThat(Arrays.stream(costs).filter(failed -> failed <= 30)).hasSizeGreaterThan(35);
  }

  @Test
  void aNodeThatWentForItsSilenceIsTriedAsSoonAsItAnswers() {
    List<Call> held = new ArrayList<>();
    for (int i = 0; !desk.isOut(0); i++) {
      held.add(desk.balancer.choose(desk.keysOf(0)[i]).call());
      desk.pass(200);
      desk.call(desk.keysOf(1)[i]);
    }
    assertThat(desk.call(key)).isNotZero();
    held.get(0).headers(200);
    held.get(0).end(End.ANSWERED);
    assertThat(desk.call(key)).isZero();
    assertThat(desk.isOut(0)).isFalse();
  }

  @Test
  void aResetForgetsEjectionsAndVotes() {
    desk.eject(0);
    trial(503);
    desk.health.reset();
    assertThat(desk.traffic()).isZero();
    assertThat(desk.eject(0)).isEqualTo(5);
    assertThat(secondsLeft()).isEqualTo(5);
  }
}
