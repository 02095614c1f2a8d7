package dev.hashing.spring.worlds;

import dev.hashing.spring.worlds.Play.Mode;
import dev.hashing.spring.worlds.Play.Result;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.LongStream;

/** Plays one story under many seeds. */
final class Plays {
  private static final int SEEDS = 20;

  private Plays() {}

  static List<Play> plays(Mode mode, Consumer<World> story) {
    return LongStream.range(0, SEEDS)
        .mapToObj(
            seed -> {
              World world = new World(seed);
              story.accept(world);
              return Play.of(world, mode);
            })
        .toList();
  }

  static List<Play> plays(Consumer<World> story) {
    return plays(Mode.HASHING, story);
  }

  /** Returns how many results of each play are such, the fewest first. */
  static List<Long> counts(List<Play> plays, Predicate<Result> which) {
    return plays.stream()
        .map(play -> play.results.stream().filter(which).count())
        .sorted()
        .toList();
  }

  static long median(List<Long> sorted) {
    return sorted.get(sorted.size() / 2);
  }
}
