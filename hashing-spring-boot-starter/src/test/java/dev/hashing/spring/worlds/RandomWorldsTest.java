package dev.hashing.spring.worlds;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.function.Predicate;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;

/**
 * Worlds that nobody listed keep the promises. {@code benchmarks/run simulation} plays 20,000, and
 * {@code -Dworlds.first=SEED -Dworlds=1} plays one again.
 */
@ExtendWith(QuietLog.class)
class RandomWorldsTest {
  private static final long FIRST = Long.getLong("worlds.first", 0);
  private static final int WORLDS = Integer.getInteger("worlds", 500);

  @Test
  @Timeout(3600)
  void keepThePromises() {
    List<Report> reports =
        LongStream.range(FIRST, FIRST + WORLDS)
            .parallel()
            .mapToObj(seed -> new Judgement(Worlds.draw(seed)).report())
            .toList();
    print(reports);

    // None may in the build. Among thousands, a few run past an allowance by chance.
    assertThat(reports)
        .filteredOn(Report::breaksBeyondTheLimits)
        .hasSizeLessThanOrEqualTo(WORLDS / 1000);
    // The limits are wide kinds of world, so they must not come to hide a broken rule.
    assertThat(count(reports, report -> !report.broken().isEmpty()))
        .as("worlds that break a promise within the limits")
        .isLessThanOrEqualTo(1 + WORLDS / 50);
    for (Promise promise : Promise.values()) {
      assertThat(count(reports, report -> report.applied().contains(promise)))
          .as("worlds that test whether %s", promise.words)
          .isGreaterThanOrEqualTo(WORLDS / 10);
    }
  }

  private static long count(List<Report> reports, Predicate<Report> which) {
    return reports.stream().filter(which).count();
  }

  private static void print(List<Report> reports) {
    System.out.println("SIM | promise | worlds | broken, within a limit | broken otherwise |");
    System.out.println("SIM |---|---|---|---|");
    for (Promise promise : Promise.values()) {
      long broken = count(reports, report -> report.broken().containsKey(promise));
      long limited = count(reports, report -> report.limits().containsKey(promise));
      System.out.printf(
          "SIM | %s | %,d | %d | %d |%n",
          promise.words,
          count(reports, report -> report.applied().contains(promise)),
          limited,
          broken - limited);
    }
    System.out.println("SIM ");
    for (Limit limit : Limit.values()) {
      System.out.printf(
          "SIM - Broken where %s: %d.%n",
          limit.words, count(reports, report -> report.limits().containsValue(limit)));
    }
    System.out.printf(
        "SIM - %,d of %,d worlds keep every promise.%n",
        count(reports, report -> report.broken().isEmpty()), reports.size());
    System.out.printf(
        "SIM - Failed requests: %,d under round robin, %,d with ejection off, %,d with it on.%n",
        reports.stream().mapToLong(Report::roundRobin).sum(),
        reports.stream().mapToLong(Report::off).sum(),
        reports.stream().mapToLong(Report::hashing).sum());
    reports.stream()
        .filter(Report::breaksBeyondTheLimits)
        .flatMap(report -> report.toString().lines())
        .forEach(line -> System.out.println("SIM     " + line));
  }
}
