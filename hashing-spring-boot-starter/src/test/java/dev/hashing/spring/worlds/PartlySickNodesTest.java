package dev.hashing.spring.worlds;

import static dev.hashing.spring.worlds.Plays.counts;
import static dev.hashing.spring.worlds.Plays.plays;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hashing.spring.internal.health.End;
import dev.hashing.spring.worlds.Event.Kind;
import dev.hashing.spring.worlds.Play.Result;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A node that still answers some requests well is found, whatever else is ordinary there. */
@ExtendWith(QuietLog.class)
class PartlySickNodesTest {
  private static final long FAULT = 40_000;
  private static final long END = 190_000;

  /** Round robin would send this many to the first node while it is sick. */
  private static final int SENT = 600;

  private static void story(World world, Kind fault, double amount) {
    world.rate = 20;
    world.millis = END;
    world.with(new Event(fault, FAULT, END, 0, 1, amount));
  }

  private static boolean metTheFault(Result result) {
    return result.answer().sickness() != null && result.answer().status() != 200;
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void slowAnswersOnEveryNodeDoNotHideAFlakyOne(boolean failsLate) {
    List<Play> plays =
        plays(
            world -> {
              story(world, Kind.ERROR_503, 0.3);
              world.latency = 20;
              world.spread = 2; // a fifth take five times the usual
              world.set("ejection.slow-factor=5");
              if (failsLate) {
                world.with(new Event(Kind.SLOWNESS, FAULT, END, 0, 1, 0.3));
              }
            });
    assertThat(counts(plays, PartlySickNodesTest::metTheFault))
        .as("at most half of round robin's")
        .allMatch(failed -> failed < 0.3 * SENT / 2);
  }

  @ParameterizedTest
  @CsvSource({"0.5, 1000", "0.8, 1000", "0.8, 5000"})
  void slowFactorFindsANodeThatHangsOnSomeKeyedCalls(double amount, long limit) {
    List<Play> plays =
        plays(
            world -> {
              story(world, Kind.HANG, amount);
              world.limit = limit;
              world.set("ejection.slow-factor=5");
            });
    assertThat(counts(plays, PartlySickNodesTest::metTheFault))
        .as("at most half of round robin's")
        .allMatch(failed -> failed < amount * SENT / 2);
  }

  /** Makes a call that is given up after a second, while the others go on. */
  private static void giveUp(Desk desk, int key, Runnable others) {
    Balancer.Choice choice = desk.balancer.choose(key);
    others.run();
    desk.pass(1000);
    choice.call().end(End.ABANDONED);
  }

  private static void pingEveryNode(Desk desk) {
    for (int i = 0; i < 5; i++) {
      Balancer.Choice ping = desk.balancer.chooseWithNoKey();
      desk.pass(5);
      ping.call().headers(200);
      ping.call().end(End.ANSWERED);
    }
  }

  @Test
  void aNodeThatHangsOnEveryKeyGoesThoughItAnswersPings() {
    Desk desk = new Desk(5);
    desk.traffic();
    int failed = 0;
    for (; failed < 50 && !desk.isOut(0); failed++) {
      int other = desk.keysOf(1)[failed];
      giveUp(
          desk,
          desk.keysOf(0)[failed],
          () -> {
            pingEveryNode(desk);
            desk.call(other);
          });
    }
    assertThat(failed).isLessThanOrEqualTo(15);
  }

  @Test
  void nodesThatAllAnswerOnlyPingsAreNoOutliers() {
    Desk desk = new Desk(5);
    desk.traffic();
    IntStream.range(0, 200).forEach(key -> giveUp(desk, key, () -> pingEveryNode(desk)));
    assertThat(IntStream.range(0, 5)).allMatch(node -> desk.balancer.ejections(node) == 0);
  }

  @Test
  void pollsThatAreGivenUpOnOneBusyNodeDoNotEjectIt() {
    Desk desk = new Desk(5);
    desk.traffic();
    desk.pass(60_000);
    int[] own = desk.keysOf(0);
    for (int poll = 0; poll < 30; poll++) {
      int other = desk.keysOf(1)[poll];
      giveUp(
          desk,
          own[poll % 8],
          () -> {
            desk.call(own[8]);
            desk.call(other);
          });
    }
    assertThat(desk.balancer.ejections(0)).isZero();
  }

  @ParameterizedTest
  @ValueSource(doubles = {0.1, 0.3})
  void workThatEveryNodeHangsOnEjectsNobody(double amount) {
    List<Play> plays =
        plays(
            world -> {
              world.rate = 100;
              world.millis = END;
              world.limit = 1000;
              world.with(new Event(Kind.HANG, FAULT, END, 0, world.nodes, amount));
            });
    assertThat(plays).allMatch(play -> play.ejected().isEmpty());
  }
}
