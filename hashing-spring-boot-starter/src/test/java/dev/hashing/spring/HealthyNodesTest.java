package dev.hashing.spring;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hashing.spring.Simulation.Answer;
import dev.hashing.spring.Simulation.World;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.function.LongFunction;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Simulated healthy nodes stay, whatever their keys and callers do. {@code -Dsimulation.requests=N}
 * runs each world for longer.
 */
class HealthyNodesTest {
  private static final int REQUESTS = Integer.getInteger("simulation.requests", 200_000);
  private static final World WELL = (node, key) -> Answer.WELL;
  private static final String SLOW_FACTOR = "ejection.slow-factor: 5, strategy: ring";

  /** Each fleet starts cold, which is when the least is known of the peers. */
  private static final List<LongFunction<Simulation>> FLEETS =
      List.of(
          seed -> new Simulation(seed, 5, SLOW_FACTOR).uniformKeys(400),
          seed -> new Simulation(seed, 5, SLOW_FACTOR).rate(1).zipfKeys(400),
          seed -> new Simulation(seed, 5, SLOW_FACTOR).rate(50_000).zipfKeys(5_000_000),
          seed -> new Simulation(seed, 2, SLOW_FACTOR).zipfKeys(10_000),
          seed -> new Simulation(seed, 2, SLOW_FACTOR).oneKeyForEachNode(),
          seed -> new Simulation(seed, 5, SLOW_FACTOR).rate(1000).oneKeyForEachNode(),
          seed -> new Simulation(seed, 5, SLOW_FACTOR),
          seed -> new Simulation(seed, 1000, SLOW_FACTOR).rate(50_000).zipfKeys(5_000_000));

  private static final int RUN = 25_000;

  /** Plays a story of 25,000 requests on one new fleet after another. */
  private static void noNodeGoes(String name, Consumer<Simulation> story) {
    List<String> ejections = new ArrayList<>();
    for (int seed = 0; seed < REQUESTS / RUN; seed++) {
      Simulation world = FLEETS.get(seed % FLEETS.size()).apply(seed);
      story.accept(world);
      for (String node : world.ejected()) {
        ejections.add("seed " + seed + ", fleet " + seed % FLEETS.size() + ": " + node);
      }
    }
    System.out.printf("SIM | %s | %,d | %d |%n", name, REQUESTS, ejections.size());
    assertThat(ejections).isEmpty();
  }

  /** One key in twenty, the hottest among them. */
  private static boolean isBad(int key, long salt) {
    return key == 0 || (key > 0 && new SplittableRandom(key + salt).nextInt(20) == 0);
  }

  @ParameterizedTest
  @ValueSource(doubles = {0.01, 0.05, 0.2})
  void errorsThatAreSpreadEvenly(double rate) {
    noNodeGoes(
        "%.0f%% of all requests fail".formatted(100 * rate),
        world ->
            world.run(RUN, (node, key) -> Answer.of(world.random.nextDouble() < rate ? 503 : 200)));
  }

  @ParameterizedTest
  @ValueSource(ints = {500, 503})
  void keysThatAlwaysFail(int status) {
    noNodeGoes(
        "5% of keys always get " + status,
        world -> {
          long salt = world.random.nextLong();
          world.run(RUN, (node, key) -> Answer.of(isBad(key, salt) ? status : 200));
        });
  }

  @Test
  void keysThatAreAlwaysSlow() {
    noNodeGoes(
        "5% of keys always take 400 ms",
        world -> {
          long salt = world.random.nextLong();
          world.run(RUN, (node, key) -> isBad(key, salt) ? new Answer(200, 400) : Answer.WELL);
        });
  }

  /**
   * Pareto's law from 10 ms: one request in 11 takes over 50 ms, and one in 1,000 over a second.
   */
  private static Answer heavyTailed(Simulation world) {
    return new Answer(200, (long) (10 / Math.pow(1 - world.random.nextDouble(), 1 / 1.5)));
  }

  @Test
  void heavyTailedLatencies() {
    noNodeGoes(
        "latencies have a heavy tail", world -> world.run(RUN, (node, key) -> heavyTailed(world)));
  }

  @Test
  void callersThatHangUp() {
    noNodeGoes("a third of callers hang up at random", HealthyNodesTest::hangUps);
  }

  private static void hangUps(Simulation world) {
    world
        .patience(() -> world.random.nextInt(3) == 0 ? world.random.nextInt(200) : Long.MAX_VALUE)
        .run(RUN, (node, key) -> heavyTailed(world));
  }

  /** With this seed one node begins a little faster, and its own pace would make its tail slow. */
  @Test
  void callsThatStartBeforeAnyAnswerAreHeldToOnePace() {
    Simulation world = new Simulation(250, 5, SLOW_FACTOR).rate(50_000).zipfKeys(5_000_000);
    hangUps(world);
    assertThat(world.ejected()).isEmpty();
  }

  @Test
  void aColdNewcomer() {
    noNodeGoes(
        "a newcomer takes 200 ms for its first 25 seconds",
        world -> {
          world.run(RUN / 5, WELL).join("new");
          long warmAt = world.clock.millis() + 25_000;
          world.run(
              RUN * 4 / 5,
              (node, key) ->
                  node.equals("new") && world.clock.millis() < warmAt
                      ? new Answer(200, 200)
                      : Answer.WELL);
        });
  }

  @ParameterizedTest
  @CsvSource({"give 503, 503, 5", "hang, 200, 60000"})
  void fullOutages(String name, int status, int millis) {
    noNodeGoes(
        "now and then all nodes " + name,
        world -> {
          world.patience(() -> 1000);
          for (int outage = 0; outage < 2; outage++) {
            int length = 1 + world.random.nextInt(RUN / 10);
            world.run(RUN / 4, WELL).run(length, (node, key) -> new Answer(status, millis));
            world.run(RUN / 4 - length, WELL);
          }
        });
  }

  @Test
  void nodesThatAllBecomeUnreachableAreBackSoonAfterTheyAre() {
    for (int seed = 0; seed < 100; seed++) {
      Simulation world = new Simulation(seed, 2, "").zipfKeys(400).run(200, WELL);
      world.run(200, (node, key) -> new Answer(0, 0)).run(300, WELL);
      assertThat(world.reset().run(500, WELL).moved).as("seed %d", seed).isEmpty();
    }
  }

  @Test
  void answersFromBeforeAnOutageAreNotTakenForItsEnd() {
    for (int seed = 0; seed < 100; seed++) {
      Simulation world = new Simulation(seed, 2, "").rate(1000).zipfKeys(400);
      World busy = (node, key) -> new Answer(200, 1 + world.random.nextInt(80));
      world.run(200, busy).run(200, (node, key) -> new Answer(0, 0)).run(2500, busy);
      assertThat(world.reset().run(500, busy).moved).as("seed %d", seed).isEmpty();
    }
  }

  @Test
  void aHotBadKeyMovesNoOtherKey() {
    for (int seed = 0; seed < 40; seed++) {
      Simulation world = new Simulation(seed, 5, "").rate(300);
      world.keys(() -> world.random.nextInt(3) > 0 ? 400 : world.random.nextInt(400));
      world.run(3600, (node, key) -> Answer.of(key == 400 ? 503 : 200));
      assertThat(world.moved).containsExactly(400);
      assertThat(world.reset().run(300, (node, key) -> Answer.of(key == 400 ? 503 : 200)).moved)
          .as("it is back with its owner")
          .isEmpty();
    }
  }

  @Test
  void noKeyHasMovedAfterAnOutage() {
    for (int seed = 0; seed < 40; seed++) {
      Simulation world = new Simulation(seed, 5, "").uniformKeys(400).run(200, WELL);
      assertThat(world.run(200, (node, key) -> Answer.of(503)).reset().run(1000, WELL).moved)
          .isEmpty();
    }
  }
}
