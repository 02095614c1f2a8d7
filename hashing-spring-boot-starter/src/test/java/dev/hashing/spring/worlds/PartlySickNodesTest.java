package dev.hashing.spring.worlds;

import static dev.hashing.spring.worlds.Plays.counts;
import static dev.hashing.spring.worlds.Plays.plays;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hashing.spring.worlds.Event.Kind;
import dev.hashing.spring.worlds.Play.Result;
import java.util.List;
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
  void aNodeThatHangsOnSomeWorkGoesThoughItAnswersTheRest(double amount, long limit) {
    List<Play> plays =
        plays(
            world -> {
              story(world, Kind.HANG, amount);
              world.limit = limit;
            });
    assertThat(counts(plays, PartlySickNodesTest::metTheFault))
        .as("at most half of round robin's")
        .allMatch(failed -> failed < amount * SENT / 2);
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
