package dev.hashing.spring.worlds;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.IntSupplier;

/**
 * One request with all its luck, so that every balancer meets the same.
 *
 * @param key its number; the key that an event adds is -1 less the event's place
 * @param latency how long a healthy and idle node takes over it
 * @param luck from 0 to 1; the lowest fail on a node that fails only some
 * @param doomed whether it is one of the errors that every node makes
 * @param patience how long its caller waits, if there is no shorter limit
 * @param body how long the answer goes on after its headers
 */
record Request(
    long at, int key, long latency, double luck, boolean doomed, long patience, long body) {

  /** Returns a world's requests, in the order of time. */
  static List<Request> allOf(World world) {
    SplittableRandom random = new SplittableRandom(~world.seed);
    List<Request> all = new ArrayList<>();
    IntSupplier keys =
        world.skewed
            ? () -> (int) Math.pow(world.keys + 1, random.nextDouble()) - 1
            : () -> random.nextInt(world.keys);
    add(all, world, random, 0, world.millis, world.rate, keys);
    for (int i = 0; i < world.events.size(); i++) {
      Event event = world.events.get(i);
      int key = -1 - i;
      if (event.addsAKey()) {
        double rate = world.rate * event.amount();
        add(all, world, random, event.from(), event.until(), rate, () -> key);
      }
    }
    all.sort(Comparator.comparingLong(Request::at));
    return all;
  }

  private static void add(
      List<Request> all,
      World world,
      SplittableRandom random,
      long from,
      long until,
      double rate,
      IntSupplier keys) {
    double at = from + random.nextExponential() * 1000 / rate;
    for (; at < until; at += random.nextExponential() * 1000 / rate) {
      all.add(
          new Request(
              (long) at,
              keys.getAsInt(),
              Math.round(world.latency * Math.exp(world.spread * random.nextGaussian())),
              random.nextDouble(),
              random.nextDouble() < world.errors,
              random.nextDouble() < world.impatient
                  ? (long) (2 * world.latency * random.nextDouble())
                  : World.NO_LIMIT,
              random.nextDouble() < world.streams ? random.nextInt(20_000) : 0));
    }
  }

  static Request plain(long at, int key, long latency) {
    return new Request(at, key, latency, 0, false, World.NO_LIMIT, 0);
  }
}
