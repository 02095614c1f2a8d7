package dev.hashing.spring.worlds;

import static dev.hashing.spring.worlds.Event.Kind.SLOWNESS;
import static dev.hashing.spring.worlds.Plays.counts;
import static dev.hashing.spring.worlds.Plays.plays;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hashing.spring.internal.health.End;
import dev.hashing.spring.worlds.Event.Kind;
import dev.hashing.spring.worlds.Play.Result;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Under {@code slow-factor}, a slow answer is still better than none. */
@ExtendWith(QuietLog.class)
class SlowNodesTest {
  private static final long FAULT = 40_000;
  private static final long RECOVERY = 150_000;

  /** The last nodes are always slow, and the first ones fail about 880 requests' time. */
  private static void story(World world, int nodes, int slow, Kind fault, int failing) {
    world.nodes = nodes;
    world.rate = 8;
    world.keys = 200;
    world.limit = 2000;
    world.millis = RECOVERY;
    world.set("ejection.slow-factor=5");
    world.with(Event.of(SLOWNESS, 0, World.NO_LIMIT, nodes - slow, slow));
    world.with(Event.of(fault, FAULT, RECOVERY, 0, failing));
  }

  private static boolean hadNoAnswer(Result result) {
    return result.answer().status() != 200;
  }

  @ParameterizedTest
  @CsvSource({
    "2, 1, ERROR_500, 1",
    "2, 1, HANG, 1",
    "4, 2, ERROR_500, 2",
    "4, 2, HANG, 2",
    "3, 1, ERROR_500, 1",
    "3, 1, HANG, 1",
    "10, 5, ERROR_503, 1"
  })
  void slowNodesComeBackToTakeTheKeysOfFailingOnes(int nodes, int slow, Kind fault, int failing) {
    List<Play> plays = plays(world -> story(world, nodes, slow, fault, failing));
    assertThat(counts(plays, SlowNodesTest::hadNoAnswer))
        .as("at most half of round robin's")
        .allMatch(failed -> failed < 880 * failing / nodes / 2);
  }

  @ParameterizedTest
  @EnumSource(names = {"ERROR_500", "HANG", "CRASH"})
  void keysLeaveASickZoneForASlowerOneAndUseAllOfIt(Kind fault) {
    List<Play> plays =
        plays(
            world -> {
              story(world, 4, 2, fault, 2);
              world.preferred = 2;
            });
    assertThat(counts(plays, SlowNodesTest::hadNoAnswer))
        .as("round robin fails 440")
        .allMatch(failed -> failed < 110);
    assertThat(plays)
        .noneMatch(play -> play.balancer.health.isOut("n2") || play.balancer.health.isOut("n3"));
  }

  @Test
  void theSlowNodeGoesAgainOnceTheQuickOneIsWell() {
    List<Play> plays =
        plays(
            world -> {
              story(world, 2, 1, Kind.ERROR_500, 1);
              world.millis = 400_000;
            });
    assertThat(plays)
        .allMatch(play -> play.balancer.health.isOut("n1") && !play.balancer.health.isOut("n0"));
  }

  @Test
  void aNodeThatHasEmptiedItsCacheMayFillItOnceItsTimeHasReachedTheMost() {
    Desk desk = new Desk(5, "ejection.slow-factor=5", "ejection.max-time=30s");
    desk.traffic();
    desk.pass(60_000);
    Set<Integer> cached = new HashSet<>();
    long end = desk.time.millis() + 100_000;
    for (int i = 0; desk.time.millis() < end; i++) {
      Balancer.Choice choice = desk.balancer.choose(i % 400);
      desk.pass(choice.node() == 0 && cached.add(i % 400) ? 150 : 5);
      choice.call().headers(200);
      choice.call().end(End.ANSWERED);
    }
    assertThat(desk.balancer.ejections(0)).isPositive();
    assertThat(desk.traffic()).as("keys that are not home").isZero();
  }

  @Test
  void aConnectionThatTimesOutGetsItsDialThoughItWasSlowFirst() {
    Desk desk = new Desk(5, "ejection.slow-factor=5");
    desk.traffic();
    desk.down.add(0);
    Balancer.Choice connecting = desk.balancer.choose(desk.keysOf(0)[0]);
    IntStream.of(desk.keysOf(1)).limit(100).forEach(desk::call);
    connecting.call().end(End.UNREACHABLE);
    desk.pass(1000);
    assertThat(desk.isOut(0)).isTrue();
  }

  @Test
  void errorsThatComeSlowlyAreWorseThanSlowAnswers() {
    List<Play> plays =
        plays(
            world -> {
              story(world, 3, 1, Kind.ERROR_500, 1);
              world.with(Event.of(SLOWNESS, FAULT, RECOVERY, 0, 1));
            });
    assertThat(counts(plays, SlowNodesTest::hadNoAnswer))
        .as("round robin fails 293")
        .allMatch(failed -> failed < 146);
  }

  @Test
  void aFailingNodeIsNotTriedEachSecondToMakeRoomForASlowOne() {
    List<Play> plays = plays(world -> story(world, 3, 1, Kind.ERROR_500, 1));
    // Its trials are then 40 s apart or more.
    assertThat(counts(plays, result -> hadNoAnswer(result) && result.request().at() > 100_000))
        .allMatch(failed -> failed <= 2);
  }

  @Test
  void twoSlowNodesDoNotTakeTurnsInTheOnePlaceThatTheLimitLeaves() {
    List<Play> plays =
        plays(
            world -> {
              story(world, 5, 2, Kind.ERROR_500, 0);
              world.set("ejection.max-percent=20");
            });
    assertThat(plays).allMatch(play -> play.ejected().size() == 1);
  }
}
