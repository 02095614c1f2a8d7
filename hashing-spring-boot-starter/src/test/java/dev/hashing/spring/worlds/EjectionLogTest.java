package dev.hashing.spring.worlds;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hashing.spring.internal.health.Call;
import dev.hashing.spring.internal.health.End;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

@ExtendWith(OutputCaptureExtension.class)
class EjectionLogTest {
  private final Desk desk = new Desk(3);

  private void giveUpOnNodeZero(int index) {
    Call call = desk.balancer.choose(desk.keysOf(0)[index]).call();
    desk.call(desk.keysOf(1)[index]);
    desk.pass(1000);
    call.end(End.ABANDONED);
  }

  @Test
  void silenceIsNamedAndARepeatGivesItsOwnGrounds(CapturedOutput log) {
    desk.traffic();
    for (int i = 0; !desk.isOut(0); i++) {
      giveUpOnNodeZero(i);
    }
    desk.pass(desk.timeLeft(0));
    giveUpOnNodeZero(50);
    assertThat(log.getAll())
        .contains("for 5000 ms as silent: 5 of its last 5 keys got no answer")
        .contains("for 10000 ms as silent: its trial request got no answer");
    assertThat(desk.health.node("n0").cause().reason()).isEqualTo("slow");
  }

  @Test
  void anOutlierThatTheLimitKeepsInUseIsNamedOnce(CapturedOutput log) {
    desk.traffic();
    desk.eject(0);
    for (int i = 0; i < 3; i++) {
      desk.traffic(node -> node == 2 ? 200 : 500);
    }
    assertThat(log.getAll())
        .containsOnlyOnce("node 'n1' stays in use, since ejection.max-percent allows no more out");
  }
}
