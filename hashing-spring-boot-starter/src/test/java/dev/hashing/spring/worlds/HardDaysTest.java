package dev.hashing.spring.worlds;

import static dev.hashing.spring.worlds.Event.Kind.CRASH;
import static dev.hashing.spring.worlds.Event.Kind.ERROR_500;
import static dev.hashing.spring.worlds.Event.Kind.ERROR_503;
import static dev.hashing.spring.worlds.Event.Kind.HANG;
import static dev.hashing.spring.worlds.Event.Kind.HOT_KEY;
import static dev.hashing.spring.worlds.Event.Kind.PAUSE;
import static dev.hashing.spring.worlds.Event.Kind.QUICK_404;
import static dev.hashing.spring.worlds.Plays.counts;
import static dev.hashing.spring.worlds.Plays.median;
import static dev.hashing.spring.worlds.Plays.plays;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hashing.spring.worlds.Event.Kind;
import dev.hashing.spring.worlds.Play.Mode;
import dev.hashing.spring.worlds.Play.Result;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Worlds in which ejection can easily do worse than round robin, each under many seeds. */
@ExtendWith(QuietLog.class)
class HardDaysTest {
  private static Event always(Kind kind, int nodes) {
    return Event.of(kind, 5000, World.NO_LIMIT, 0, nodes);
  }

  @ParameterizedTest
  @CsvSource({"CRASH, 1", "ERROR_503, 25"})
  void twoNodesThatFailInTurnAreNoOutage(Kind kind, int most) {
    List<Play> plays =
        plays(
            world -> {
              world.nodes = 2;
              world.rate = 24;
              world.millis = 16_000;
              world.with(Event.of(kind, 2000, 8000, 0, 1));
              world.with(Event.of(kind, 10_000, 16_000, 1, 1));
            });
    assertThat(counts(plays, result -> result.failed() && result.request().at() >= 10_000))
        .as("of about 144")
        .allMatch(failed -> failed <= most + 1);
    assertThat(plays).allMatch(play -> play.balancer.health.outliers().warning().isEmpty());
  }

  @ParameterizedTest
  @EnumSource(names = {"ERROR_500", "ERROR_503", "HANG"})
  void keysLeaveASickZone(Kind kind) {
    List<Play> plays =
        plays(
            world -> {
              world.nodes = 9;
              world.preferred = 3;
              world.rate = 15;
              world.millis = 35_000;
              world.limit = 1000;
              world.with(always(kind, 3));
            });
    assertThat(counts(plays, Result::failed)).as("of about 450").allMatch(failed -> failed < 60);
  }

  @ParameterizedTest
  @EnumSource(names = {"ERROR_500", "HANG"})
  void aSickZoneIsLeftWithinAMinuteThoughEveryCallerIsPinned(Kind kind) {
    List<Play> plays =
        plays(
            world -> {
              world.nodes = 4;
              world.preferred = 1;
              world.rate = 4;
              world.keys = 80;
              world.limit = 1000;
              world.millis = 260_000;
              world.set("pin.cookie=node").with(Event.of(kind, 200_000, 260_000, 0, 1));
            });
    assertThat(plays).allMatch(play -> play.balancer.health.isOut("n0"));
  }

  @Test
  void nodesThatHangTogetherAreNotTakenForLongPolls() {
    List<Play> plays =
        plays(
            world -> {
              world.nodes = 6;
              world.preferred = 2;
              world.rate = 2;
              world.millis = 200_000;
              world.with(Event.of(HANG, 50_000, 200_000, 0, 2));
            });
    assertThat(counts(plays, Result::failed)).as("of about 300").allMatch(failed -> failed < 60);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aHotKeyDoesNotBringHealthyNodesDown(boolean quota) {
    List<Play> plays =
        plays(
            world -> {
              world.nodes = 10;
              world.capacity = 25;
              world.quota = quota;
              world.queue = 5;
              world.rate = 150;
              world.keys = 100_000;
              world.millis = 35_000;
              world.with(new Event(HOT_KEY, 5000, 35_000, 0, 0, 20 / 150.0));
            });
    assertThat(
            counts(
                plays,
                result ->
                    result.failed() && result.request().key() >= 0 && result.request().at() > 5000))
        .as("of about 4,500")
        .allMatch(failed -> failed <= 250);
    assertThat(plays).allMatch(play -> play.balancer.health.outliers().warning().isPresent());
  }

  @Test
  void anEjectionThatSwampsTheOtherNodeIsUndone() {
    Consumer<World> story =
        world -> {
          world.nodes = 2;
          world.capacity = 50;
          world.queue = 10;
          world.rate = 80;
          world.keys = 100_000;
          world.millis = 60_000;
          world.with(new Event(ERROR_500, 5000, 60_000, 0, 1, 0.15));
        };
    assertThat(median(counts(plays(story), Result::failed)))
        .isLessThan(median(counts(plays(Mode.EJECTION_OFF, story), Result::failed)) * 5 / 4);
  }

  @ParameterizedTest
  @CsvSource({"80, 0, ejection.slow-factor=5", "200, 0.1, ejection.enabled=true"})
  void quickRefusalsDoNotMakeTheHealthyNodeLookSlow(int latency, double impatient, String setting) {
    List<Play> plays =
        plays(
            world -> {
              world.nodes = 2;
              world.rate = 30;
              world.millis = 60_000;
              world.latency = latency;
              world.impatient = impatient;
              world.set(setting).with(always(QUICK_404, 1));
            });
    assertThat(plays).allMatch(play -> play.ejected().isEmpty());
  }

  @ParameterizedTest
  @CsvSource({"400, 1000", "25000, 30000", "400,"})
  void aHangIsFoundHoweverLongTheAnswersTake(int latency, Long limit) {
    List<Play> plays =
        plays(
            world -> {
              world.rate = 20;
              world.millis = 120_000;
              world.latency = latency;
              world.limit = limit == null ? World.NO_LIMIT : limit;
              world.with(Event.of(HANG, 30_000, 120_000, 0, 1));
            });
    assertThat(plays).allMatch(play -> play.ejected().equals(List.of(0)));
  }

  @Test
  void longPollsThatAllTimeOutEjectNobody() {
    List<Play> plays =
        plays(
            world -> {
              world.rate = 2;
              world.millis = 600_000;
              world.latency = 25_000;
              world.spread = 0.5;
              world.limit = 30_000;
            });
    assertThat(plays).allMatch(play -> play.ejected().isEmpty());
  }

  @ParameterizedTest
  @CsvSource({"3, 0", "8, 0.03"})
  void theFewKeysOfANodeThatGives500EachMove(int keysPerNode, double errors) {
    List<Play> plays =
        plays(
            world -> {
              world.keys = 5 * keysPerNode;
              world.errors = errors;
              world.rate = 30;
              world.millis = 65_000;
              world.with(always(ERROR_500, 1));
            });
    for (Play play : plays) {
      // Five to move, and one more after 5, 15 and 35 seconds. Errors elsewhere can cost a round.
      assertThat(
              play.results.stream()
                  .filter(result -> result.answer().sickness() != null)
                  .collect(
                      Collectors.groupingBy(
                          result -> result.request().key(), Collectors.counting())))
          .isNotEmpty()
          .allSatisfy((key, failed) -> assertThat(failed).isLessThan(errors == 0 ? 11 : 20));
    }
  }

  @Test
  void pausesThatComeAndGoDoNotMakeEjectionsGrow() {
    World world = new World(1);
    world.rate = 40;
    world.millis = 1_800_000;
    world.limit = 1000;
    for (long at = 10_000; at < world.millis; at += 24_000) {
      world.with(Event.of(PAUSE, at, at + 2000, world.events.size() % 5, 1));
    }
    Play play = Play.of(world, Mode.HASHING);
    assertThat(play.ejected()).hasSize(5);
    assertThat(play.results)
        .filteredOn(result -> result.node() != play.balancer.home(result.request().key()))
        .hasSizeLessThan(play.results.size() / 20);
  }

  @Test
  void aNodeThatIsBackHasItsKeysWithinThreeSecondsWithoutTraffic() {
    World world = new World(1).with(Event.of(CRASH, 1000, 600_000, 0, 1));
    Play play = Play.of(world, Mode.HASHING);
    assertThat(play.balancer.health.isOut("n0")).isTrue();
    play.time.advanceTo(603_000);
    assertThat(play.balancer.health.isOut("n0")).isFalse();
  }

  @Test
  void aHangOfAllTheNodesIsNotHeldAgainstOneAfterwards() {
    List<Play> plays =
        plays(
            world -> {
              world.nodes = 2;
              world.rate = 4;
              world.latency = 400;
              world.spread = 0.3;
              world.limit = 2500;
              world.impatient = 0.3;
              world.millis = 600_000;
              world.with(Event.of(HANG, 100_000, 300_000, 0, 2));
            });
    assertThat(plays).allMatch(play -> play.ejected().isEmpty());
  }

  @Test
  void aSickNodeGoesThoughItsPeersAnswerOnly404() {
    List<Play> plays =
        plays(
            world -> {
              world.nodes = 3;
              world.with(Event.of(QUICK_404, 0, 12_000, 1, 2)).with(always(ERROR_503, 1));
            });
    assertThat(plays).allMatch(play -> play.ejected().equals(List.of(0)));
  }

  /** Five nodes with twelve keys each, and three requests a second. */
  private static void quiet(World world) {
    world.keys = 60;
    world.rate = 3;
    world.millis = 150_000;
  }

  @ParameterizedTest
  @EnumSource(names = {"ERROR_503", "HANG"})
  void twoSickNodesDoNotExcuseEachOther(Kind kind) {
    List<Play> plays =
        plays(
            world -> {
              quiet(world);
              world.with(Event.of(kind, 12_000, 150_000, 0, 2));
            });
    assertThat(median(counts(plays, Result::failed))).as("round robin fails 165").isLessThan(55);
  }

  @Test
  void anOutageDoesNotExcuseANodeThatStaysSickAfterIt() {
    List<Play> plays =
        plays(
            world -> {
              quiet(world);
              world.nodes = 3;
              world.with(Event.of(ERROR_503, 10_000, 30_000, 0, 3));
              world.with(Event.of(ERROR_503, 30_000, 150_000, 0, 1));
            });
    assertThat(median(counts(plays, result -> result.failed() && result.request().at() > 30_000)))
        .as("round robin fails 120")
        .isLessThan(60);
  }

  @ParameterizedTest
  @EnumSource(names = {"PAUSE", "ERROR_503"})
  void aShortOutageOfEveryZoneMovesNoPin(Kind kind) {
    List<Play> plays =
        plays(
            world -> {
              world.nodes = 4;
              world.preferred = 2;
              world.keys = 40;
              world.rate = 4;
              world.millis = 100_000;
              world.set("pin.cookie=node").with(Event.of(kind, 70_000, 80_000, 0, 4));
            });
    assertThat(plays)
        .allMatch(
            play ->
                play.results.stream()
                    .allMatch(
                        result -> result.node() == play.balancer.home(result.request().key())));
  }

  @Test
  void queuesThatComeAndGoDoNotMakeTwoNodesEjectEachOther() {
    Consumer<World> story =
        world -> {
          world.nodes = 2;
          world.capacity = 20;
          world.queue = 500;
          world.rate = 26;
          world.latency = 25;
          world.limit = 1000;
          world.millis = 100_000;
          world.set("ejection.slow-factor=5");
        };
    assertThat(counts(plays(story), Result::failed))
        .as("of about 2,600")
        .allMatch(failed -> failed < 130);
  }

  @Test
  void aLongOutageIsNotHeldAgainstANodeAfterwards() {
    List<Play> plays =
        plays(
            world -> {
              world.keys = 100_000;
              world.errors = 0.1;
              world.millis = 40_000;
              world.with(Event.of(ERROR_503, 5000, 30_000, 0, 5));
            });
    assertThat(plays).allMatch(play -> play.ejected().isEmpty());
  }
}
