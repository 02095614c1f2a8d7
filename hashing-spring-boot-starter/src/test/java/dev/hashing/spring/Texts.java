package dev.hashing.spring;

import static org.junit.jupiter.api.Assertions.assertTimeoutPreemptively;

import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Seeded input for a parser, made of the pieces that mean something to it and some that do not. */
public final class Texts {

  private static final List<String> AWKWARD =
      List.of(" ", "\t", "\n", "\0", "ü", "\u00C3", "鍵", "😀", "\uD83D", "\uFEFF", "\u2003");

  /** A pass over so many characters takes milliseconds, and a pass for each of them takes hours. */
  private static final int HUGE = 1_000_000;

  private final Random random;
  private final List<String> pieces;

  public Texts(long seed, String... pieces) {
    this.random = new Random(seed);
    this.pieces = List.of(pieces);
  }

  /** Returns up to so many pieces, one in eight of them an awkward character. */
  public String next(int most) {
    return Stream.generate(() -> random.nextInt(8) == 0 ? AWKWARD : pieces)
        .limit(random.nextInt(most + 1))
        .map(from -> from.get(random.nextInt(from.size())))
        .collect(Collectors.joining());
  }

  /** Fails if the parser hangs on a huge run of any one unit, between these two ends. */
  public static void assertLinear(
      Consumer<String> parser, String before, List<String> units, String after) {
    for (String unit : units) {
      String text = before + unit.repeat(HUGE / unit.length()) + after;
      assertTimeoutPreemptively(
          Duration.ofMinutes(3), () -> parser.accept(text), before + unit + "..." + after);
    }
  }
}
