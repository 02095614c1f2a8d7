package dev.hashing.spring.worlds;

import java.util.ArrayList;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.Collectors;

/** A fleet, its traffic and what happens to them. The defaults make a small and quiet one. */
final class World {
  static final long NO_LIMIT = Long.MAX_VALUE / 4;

  final long seed;
  final List<Event> events = new ArrayList<>();

  /** The service's own settings, each as {@code name=value}. */
  final List<String> settings = new ArrayList<>();

  int nodes = 5;

  /** Whether every third node has twice the weight and capacity. */
  boolean weighted;

  /** How many of the first nodes are in the zone that the service prefers, if any. */
  int preferred;

  /** The requests a second that a node of weight 1 can serve. */
  double capacity = 1e6;

  /** How many more may wait there. The rest get 503. */
  int queue = 100;

  /** Whether a node has no queue, and serves the first requests of each second instead. */
  boolean quota;

  double rate = 100;
  long millis = 12_000;
  int keys = 400;
  boolean skewed;

  /** The median milliseconds of an answer, and the deviation of their logarithm. */
  double latency = 5;

  double spread;
  double errors;
  long limit = NO_LIMIT;

  /** The fraction of callers that hang up at some time within twice the median. */
  double impatient;

  double streams;

  World(long seed) {
    this.seed = seed;
  }

  World with(Event event) {
    events.add(event);
    return this;
  }

  World set(String setting) {
    settings.add(setting);
    return this;
  }

  boolean has(String setting) {
    return settings.stream().anyMatch(given -> given.startsWith(setting));
  }

  /** Returns how many nodes there ever are. */
  int allNodes() {
    return nodes + events.stream().filter(Event::addsNodes).mapToInt(Event::nodes).sum();
  }

  double weight(int node) {
    return weighted && node % 3 == 2 ? 2 : 1;
  }

  /** Returns the nodes that share the traffic while all is well. */
  int inUse() {
    return preferred > 0 ? preferred : nodes;
  }

  static double sum(int nodes, IntToDoubleFunction value) {
    double sum = 0;
    for (int node = 0; node < nodes; node++) {
      sum += value.applyAsDouble(node);
    }
    return sum;
  }

  @Override
  public String toString() {
    return """
        World %d: %d nodes%s, %d of them preferred. Each serves %.0f a second and queues %d.
          %.1f requests a second for %.1f s, over %d %s keys.
          Answers take %.0f ms with a spread of %.1f, and %.0f%% fail; %s.
          %.0f%% of callers are impatient, and %.0f%% of answers are streams. Settings: %s.
        %s"""
        .formatted(
            seed,
            nodes,
            weighted ? " with weights" : "",
            preferred,
            capacity,
            quota ? 0 : queue,
            rate,
            millis / 1e3,
            keys,
            skewed ? "skewed" : "even",
            latency,
            spread,
            100 * errors,
            limit == NO_LIMIT ? "no time limit" : "the limit is " + limit + " ms",
            100 * impatient,
            100 * streams,
            settings,
            events.stream().map(event -> "  " + event + "\n").collect(Collectors.joining()));
  }
}
