package dev.hashing.spring.worlds;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hashing.spring.internal.health.End;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(QuietLog.class)
class ReachabilityTest {
  private final Desk desk = new Desk(5);
  private final int key = desk.keysOf(0)[0];

  private void crash() {
    desk.down.add(0);
    assertThat(desk.call(key)).isZero();
    assertThat(desk.isOut(0)).isTrue();
  }

  @Test
  void oneFailedConnectionAndADialTakeANodeOutWhateverTheLimit() {
    desk.down.addAll(List.of(0, 1, 2, 3));
    desk.traffic();
    assertThat(IntStream.range(0, 100).map(desk::call)).containsOnly(4);
    assertThat(desk.health.node("n0").cause().reason()).isEqualTo("unreachable");
    assertThat(desk.dials).isLessThanOrEqualTo(8);
  }

  @Test
  void aKeyThatIsRedirectedToADeadHostEjectsNobody() {
    for (int round = 0; round < 5; round++) {
      IntStream.range(0, 20).forEach(i -> desk.call(1000, node -> Fleet.REFUSED));
      assertThat(desk.traffic()).isZero();
    }
    assertThat(IntStream.range(0, 5).mapToLong(desk.balancer::ejections)).containsOnly(0L);
  }

  @Test
  void aNodeThatAcceptsDialsButFailsEveryHandshakeIsAnOutlier() {
    desk.traffic(node -> node == 0 ? Fleet.REFUSED : 200);
    assertThat(desk.health.node("n0").cause().reason()).isEqualTo("failing");
  }

  @Test
  void theFirstDialThatIsAcceptedOpensOneTrial() {
    crash();
    desk.down.clear();
    desk.pass(900);
    assertThat(desk.call(key)).isNotZero();
    desk.pass(200);
    Balancer.Choice trial = desk.balancer.choose(key);
    assertThat(trial.node()).isZero();
    assertThat(desk.call(key)).isNotZero();
    trial.call().headers(200);
    trial.call().end(End.ANSWERED);
    assertThat(desk.isOut(0)).isFalse();
  }

  @Test
  void aClientThatCanNeverDialGetsItsNodeBackByATimedTrial() {
    crash();
    for (int seconds : new int[] {5, 10, 20}) {
      assertThat(desk.timeLeft(0)).isBetween(seconds * 1000L - 10, seconds * 1000L);
      desk.pass(desk.timeLeft(0));
      assertThat(desk.call(key)).isZero();
    }
    desk.pass(desk.timeLeft(0));
    assertThat(desk.call(key, node -> 200)).isZero();
    assertThat(desk.isOut(0)).isFalse();
  }

  @Test
  void anAnswerFromBeforeTheCrashDoesNotBringItBack() {
    Balancer.Choice early = desk.balancer.choose(key);
    crash();
    early.call().headers(200);
    early.call().end(End.ANSWERED);
    assertThat(desk.isOut(0)).isTrue();
  }

  @Test
  void dialsGoOnOnlyWhileItIsListedAndItIsTriedAtOnceWhenItComesBack() {
    crash();
    desk.pass(10_500);
    assertThat(desk.dials).isEqualTo(11);
    desk.list(1, 5);
    desk.pass(60_000);
    assertThat(desk.dials).isEqualTo(12);
    desk.list(0, 5);
    assertThat(desk.call(key)).isZero();
  }

  @Test
  void aResetEndsTheDialsAndKeepsTheLoad() {
    Balancer.Choice open = desk.balancer.choose(key);
    crash();
    desk.health.reset();
    assertThat(desk.isOut(0)).isFalse();
    assertThat(desk.health.node("n0").inFlight()).isEqualTo(1);
    open.call().end(End.UNREACHABLE);
    desk.pass(60_000);
    assertThat(desk.isOut(0)).isFalse();
    assertThat(desk.dials).isEqualTo(2);
    assertThat(desk.health.inFlight()).isZero();
  }
}
