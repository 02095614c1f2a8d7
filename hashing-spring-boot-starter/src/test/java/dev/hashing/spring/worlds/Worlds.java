package dev.hashing.spring.worlds;

import dev.hashing.spring.worlds.Event.Kind;
import java.util.SplittableRandom;

/** Draws a world from a seed. */
final class Worlds {
  private final SplittableRandom random;
  private final World world;

  private Worlds(long seed) {
    random = new SplittableRandom(seed);
    world = new World(seed);
  }

  static World draw(long seed) {
    Worlds maker = new Worlds(seed);
    maker.fleetAndTraffic();
    maker.settings();
    for (int events = maker.oneOf(0, 1, 1, 1, 2, 2, 3); events > 0; events--) {
      maker.event();
    }
    maker.world.set(maker.oneOf("redispatch=safe", "redispatch=never"));
    maker.maybe(0.25, "pin.cookie=node");
    return maker.world;
  }

  private void fleetAndTraffic() {
    world.nodes = (int) between(2, chance(0.25) ? 201 : 13);
    world.weighted = chance(0.3);
    world.preferred = world.nodes > 2 && chance(0.25) ? Math.max(1, world.nodes / 3) : 0;
    world.rate = between(1 / 3.0, 4000);
    // Long enough for every node to be judged, and short enough to play thousands.
    double requests = between(1500, 6000) + 40 * world.nodes;
    world.millis = (long) (1000 * Math.max(requests / world.rate, 3));
    world.keys = (int) between(3, chance(0.5) ? 1000 : 5_000_000);
    world.skewed = chance(0.4);
    world.latency = between(2, 500);
    world.spread = oneOf(0.0, 0.3, 0.3, 0.8);
    world.errors = oneOf(0.0, 0.0, 0.0, 0.01, 0.03, 0.1);
    double longest = world.latency * Math.exp(3 * world.spread);
    world.limit = chance(0.3) ? World.NO_LIMIT : (long) Math.max(1000, 2.5 * longest);
    world.impatient = oneOf(0.0, 0.0, 0.1, 0.3);
    world.streams = oneOf(0.0, 0.0, 0.0, 0.05, 0.5);
    double load = oneOf(0.05, 0.05, 0.3, 0.3, 0.6, 0.8);
    double each = world.rate / World.sum(world.inUse(), world::weight);
    world.capacity = Math.max(20, each / load);
    world.queue = oneOf(5, 20, 100, 500);
    world.quota = chance(0.15);
  }

  private void settings() {
    maybe(0.3, "ejection.slow-factor=5");
    maybe(0.25, "bounded-load.factor=1.25");
    maybe(0.2, "warm-up=30s");
    maybe(0.1, "max-nodes-per-key=3");
    maybe(0.1, "ejection.time=30s");
    maybe(0.1, "ejection.failures=8");
    maybe(0.1, "ejection.max-percent=30");
  }

  private void maybe(double chance, String setting) {
    if (chance(chance)) {
      world.set(setting);
    }
  }

  private void event() {
    long from = (long) (world.millis * random.nextDouble(0.1, 0.5));
    long until = from + (long) (world.millis * random.nextDouble(0.15, 0.5));
    int count = chance(0.75) ? 1 : 1 + random.nextInt(Math.max(1, world.inUse() / 3));
    int first = random.nextInt(world.inUse() - count + 1);
    Kind error = oneOf(Kind.ERROR_500, Kind.ERROR_503);
    Kind fault = oneOf(Kind.CRASH, Kind.ERROR_500, Kind.ERROR_503, Kind.HANG);
    int zone = world.preferred > 0 ? world.preferred : Math.max(1, world.nodes / 3);
    int next = world.allNodes();
    boolean deployed = world.events.stream().anyMatch(Event::addsNodes);
    world.with(
        switch (random.nextInt(deployed ? 12 : 14)) {
          case 0 -> Event.of(Kind.CRASH, from, until, first, count);
          case 1 -> Event.of(Kind.RESTART, from, Math.min(until, from + 5000), first, count);
          case 2 -> Event.of(error, from, until, first, count);
          case 3 -> new Event(error, from, until, first, count, oneOf(0.25, 0.5));
          case 4 -> Event.of(Kind.HANG, from, until, first, count);
          case 5 -> Event.of(Kind.SLOWNESS, from, until, first, count);
          case 6 -> Event.of(Kind.QUICK_404, from, until, first, count);
          case 7 -> new Event(Kind.HOT_KEY, from, until, 0, 0, between(0.1, 1));
          case 8 ->
              new Event(
                  oneOf(Kind.BAD_KEY_500, Kind.BAD_KEY_503), from, until, 0, 0, between(0.02, 1));
          case 9 -> Event.of(Kind.PAUSE, from, Math.min(until, from + 2000), first, count);
          case 10 -> Event.of(fault, from, until, 0, zone);
          case 11 -> Event.of(fault, from, until, 0, Integer.MAX_VALUE);
          case 12 -> Event.of(Kind.SCALE_OUT, from, from, next, 1 + random.nextInt(world.inUse()));
          default -> Event.of(Kind.ROLLING_DEPLOY, from, until, next, Math.min(world.nodes, 8));
        });
  }

  private boolean chance(double of) {
    return random.nextDouble() < of;
  }

  /** Every order of magnitude is as likely as any other. */
  private double between(double least, double most) {
    return least * Math.pow(most / least, random.nextDouble());
  }

  @SafeVarargs
  private <T> T oneOf(T... choices) {
    return choices[random.nextInt(choices.length)];
  }
}
