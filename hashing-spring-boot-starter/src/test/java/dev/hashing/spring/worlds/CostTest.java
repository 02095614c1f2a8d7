package dev.hashing.spring.worlds;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.hashing.spring.internal.health.End;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Nothing grows with the nodes, the open calls or the past memberships. Work is counted in readings
 * of the clock, since each look at an open call and at a node that is out takes one.
 */
@ExtendWith(QuietLog.class)
class CostTest {
  private static long readingsOf(Desk desk, Runnable work) {
    long before = desk.time.readings();
    work.run();
    return desk.time.readings() - before;
  }

  @Test
  void openStreamsAndFailedKeysHoldNoPastMembership() {
    Desk desk = new Desk(200);
    List<Object> streams = new ArrayList<>();
    List<WeakReference<Object>> memberships = new ArrayList<>();
    for (int change = 1; change <= 100; change++) {
      desk.list(change, 200 + change);
      memberships.add(new WeakReference<>(desk.balancer.offer().membership()));
      Balancer.Choice stream = desk.balancer.choose(change);
      stream.call().headers(200);
      streams.add(stream);
      desk.call(1000 + change, node -> 503);
    }
    await()
        .untilAsserted(
            () -> {
              System.gc();
              assertThat(memberships).filteredOn(it -> it.get() != null).hasSize(1);
            });
    assertThat(desk.health.inFlight()).isEqualTo(streams.size());
  }

  @Test
  void aRequestLooksAtFewOfTheCallsThatWait() {
    Desk desk = new Desk(5, "ejection.slow-factor=5");
    IntStream.range(0, 100_000).forEach(desk.balancer::choose);
    long all = 0;
    for (int key = 0; key < 60_000; key++) {
      int next = key;
      desk.pass(1);
      long readings =
          readingsOf(desk, () -> desk.balancer.choose(next).call().end(End.CALLERS_OWN));
      assertThat(readings).isLessThan(1000);
      all += readings;
    }
    assertThat(all / 100_000).as("for each waiting call, in a minute").isLessThan(40);
  }

  @ParameterizedTest
  @ValueSource(strings = {"ejection.enabled=true", "bounded-load.factor=1.25"})
  void aDeadZoneIsPassedOverAsAWhole(String setting) {
    Desk desk =
        new Desk(0, "prefer.metadata=zone", "prefer.value=here", "ejection.time=5m", setting);
    desk.preferred = 667;
    desk.list(0, 2000);
    IntStream.range(0, 667).forEach(desk.down::add);
    IntStream.range(0, 667).forEach(desk::call);
    for (int key = 0; key < 100; key++) {
      int next = key;
      assertThat(
              readingsOf(desk, () -> assertThat(desk.balancer.choose(next).node() >= 667).isTrue()))
          .isLessThan(150);
    }
  }
}
