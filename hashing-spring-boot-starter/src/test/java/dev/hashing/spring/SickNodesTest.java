package dev.hashing.spring;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hashing.spring.Simulation.Answer;
import dev.hashing.spring.Simulation.World;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.function.LongFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Simulated sick nodes go soon, alone, and at any scale. */
class SickNodesTest {
  private static final int SEEDS = 40;
  private static final World WELL = (node, key) -> Answer.WELL;
  private static final String SLOW_FACTOR = "ejection.slow-factor: 5";

  /** A world in which n0 alone is sick. */
  private static World sick(Supplier<Answer> answer) {
    return (node, key) -> node.equals("n0") ? answer.get() : Answer.WELL;
  }

  /** Returns the harm done under each seed, the least first, having checked that only n0 went. */
  private static List<Integer> harm(int seeds, boolean goes, LongFunction<Simulation> story) {
    List<Integer> harm = new ArrayList<>();
    for (int seed = 0; seed < seeds; seed++) {
      Simulation simulation = story.apply(seed);
      assertThat(simulation.ejected()).as("seed %d", seed).isSubsetOf("n0");
      assertThat(goes ? simulation.ejected() : simulation.moved).as("seed %d", seed).isNotEmpty();
      assertThat(simulation.moved).allMatch(key -> simulation.owner(key).equals("n0"));
      harm.add(simulation.harmed);
    }
    Collections.sort(harm);
    return harm;
  }

  /** Five nodes, 400 keys and 100 requests a second: well for 2 seconds, and then sick for 12. */
  private static List<Integer> harm(
      String name, String settings, long patience, Function<Simulation, Answer> answer) {
    List<Integer> harm =
        harm(
            SEEDS,
            true,
            seed -> {
              Simulation world =
                  new Simulation(seed, 5, settings).uniformKeys(400).patience(() -> patience);
              return world.run(200, WELL).run(1200, sick(() -> answer.apply(world)));
            });
    System.out.printf(
        "SIM %s: median %d, worst %d%n", name, harm.get(SEEDS / 2), harm.get(SEEDS - 1));
    return harm;
  }

  /** That holds for every seed up to the ejection, and for nine in ten with the trials after it. */
  private static void costsAtMost(
      int most, String name, long patience, Function<Simulation, Answer> answer) {
    assertThat(harm(name + ", no trial", "ejection.time: 30s", patience, answer))
        .allMatch(failed -> failed <= most);
    assertThat(harm(name, "", patience, answer).get(SEEDS * 9 / 10)).isLessThanOrEqualTo(most);
  }

  @Test
  void aNodeThatAnswers500() {
    assertThat(harm("500", "", Long.MAX_VALUE, world -> Answer.of(500)))
        .allMatch(failed -> failed <= 10);
  }

  @Test
  void aNodeThatFailsOneTimeInFour() {
    costsAtMost(
        15, "flaky", Long.MAX_VALUE, world -> Answer.of(world.random.nextInt(4) == 0 ? 503 : 200));
  }

  @Test
  void aNodeThatHangsBehindATimeLimit() {
    Answer never = new Answer(200, 60_000);
    costsAtMost(35, "hang", 1000, world -> never);
    assertThat(harm("hang, slow-factor", SLOW_FACTOR, 1000, world -> never))
        .allMatch(failed -> failed <= 12);
  }

  @Test
  void aNodeThatTurnsSlow() {
    assertThat(
            harm(
                "slow",
                SLOW_FACTOR + ", bounded-load.factor: 1.25",
                Long.MAX_VALUE,
                world -> new Answer(200, 400)))
        .allMatch(slow -> slow <= 15);
  }

  @Test
  void aNodeThatCannotBeReached() {
    assertThat(harm("dead", "", Long.MAX_VALUE, world -> new Answer(0, 0)))
        .allMatch(failed -> failed <= 3);
  }

  /** Under load, a node's last answers come in after the first refusals, and after its ejection. */
  @Test
  void aDeadNodesLateAnswersBringItNoTrial() {
    for (int seed = 0; seed < SEEDS; seed++) {
      Simulation world = new Simulation(seed, 5, "").rate(5000).uniformKeys(400);
      World busy = (node, key) -> new Answer(200, 20 + world.random.nextInt(20));
      world.run(500, busy);
      world.run(500, (node, key) -> node.equals("n0") ? new Answer(0, 5) : busy.answer(node, key));
      assertThat(world.node("n0").ejections()).as("seed %d", seed).isEqualTo(1);
    }
  }

  /** On top of the ten, those requests fail that are sent while the verdict is on its way. */
  @ParameterizedTest
  @CsvSource({
    "2, 100, 400, 500",
    "2, 100, 0, 500",
    "2, 1, 1, 503",
    "5, 1, 400, 500",
    "5, 100, 1, 503",
    "5, 100, 15, 503",
    "5, 50000, 5000000, 500",
    "5, 50000, 1, 503",
    "1000, 50000, 5000000, 500",
    "1000, 1000, 1, 503",
    "1000, 50000, 0, 503"
  })
  void atAnyScale(int nodes, int rate, int keys, int status) {
    List<Integer> harm =
        harm(
            nodes > 100 ? 2 : 10,
            keys != 1 && keys != 15, // too few to eject a node, so they move one by one
            seed -> {
              Simulation world =
                  new Simulation(seed, nodes, "strategy: ring, ejection: {time: 1h, max-time: 1h}")
                      .rate(rate);
              if (keys == 1) {
                world.oneKeyForEachNode();
              } else if (keys > 1) {
                world.uniformKeys(keys);
              }
              return world
                  .run(Math.max(20 * nodes, rate / 10), WELL)
                  .run(Math.max(40 * nodes, rate / 10), sick(() -> Answer.of(status)));
            });
    int onTheirWay = 3 * 5 * rate / nodes / 1000;
    System.out.printf("SIM %d nodes, %d/s, %d keys: %s%n", nodes, rate, keys, harm);
    assertThat(harm).allMatch(failed -> failed <= (keys == 15 ? 15 : 10) + onTheirWay);
  }

  @Test
  void twoSickNodesOfFiveBothGo() {
    for (int seed = 0; seed < SEEDS; seed++) {
      Simulation world = new Simulation(seed, 5, "").uniformKeys(400).run(200, WELL);
      world.run(1200, (node, key) -> Answer.of(node.compareTo("n2") < 0 ? 500 : 200));
      assertThat(world.ejected()).containsExactly("n0", "n1");
      assertThat(world.harmed).isLessThan(80);
    }
  }

  @Test
  void aNodeThatStaysDownAfterAnOutageGoes() {
    for (int seed = 0; seed < SEEDS; seed++) {
      Simulation world = new Simulation(seed, 5, "").uniformKeys(100).run(200, WELL);
      world.run(1000, (node, key) -> Answer.of(500)).run(1500, sick(() -> Answer.of(500)));
      assertThat(world.ejected()).containsExactly("n0");
    }
  }

  @Test
  void aHotBadKeyDoesNotKeepItsNodeOutByTakingItsTrials() {
    for (int seed = 0; seed < SEEDS; seed++) {
      Simulation world = new Simulation(seed, 5, "");
      int bad =
          IntStream.range(0, 400)
              .filter(key -> world.owner(key).equals("n0"))
              .findFirst()
              .orElseThrow();
      world.keys(() -> world.random.nextBoolean() ? bad : world.random.nextInt(400));
      world.run(400, (node, key) -> Answer.of(key == bad || node.equals("n0") ? 500 : 200));
      world.run(3500, (node, key) -> Answer.of(key == bad ? 500 : 200));
      assertThat(world.node("n0").ejections()).isEqualTo(1);
      assertThat(world.node("n0").isOut()).isFalse();
    }
  }

  @Test
  void aNodeThatIsSlowOnlyBecauseItIsOutOfUseGetsBackIn() {
    Simulation world = new Simulation(1, 5, SLOW_FACTOR).rate(20).uniformKeys(400).run(200, WELL);
    world.run(200, sick(() -> new Answer(200, 400)));
    assertThat(world.node("n0").isOut()).isTrue();
    AtomicInteger served = new AtomicInteger();
    world.run(
        20 * 900, sick(() -> served.incrementAndGet() < 50 ? new Answer(200, 400) : Answer.WELL));
    assertThat(world.node("n0").isOut()).isFalse();
  }
}
