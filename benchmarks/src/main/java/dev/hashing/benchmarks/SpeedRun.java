package dev.hashing.benchmarks;

import static java.util.Objects.requireNonNull;

import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.ChainedOptionsBuilder;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.VerboseMode;

/**
 * Runs every case in a fresh JVM, round after round. A shared machine's speed drifts over minutes,
 * which forks run back to back would all share.
 */
final class SpeedRun {

  private static final int ROUNDS = Integer.getInteger("rounds", 3);

  private SpeedRun() {}

  static List<Timings> measure(List<Case> cases, List<Path> jdks) throws RunnerException {
    List<Timings> timings = Stream.generate(Timings::new).limit(jdks.size()).toList();
    for (int round = 1; round <= ROUNDS; round++) {
      for (int jdk = 0; jdk < jdks.size(); jdk++) {
        for (Case measured : cases) {
          RunResult result = run(measured, jdks.get(jdk));
          double value =
              measured.method().equals("ownerOfBytes")
                  ? requireNonNull(result.getSecondaryResults().get("gc.alloc.rate.norm"))
                      .getScore()
                  : result.getPrimaryResult().getStatistics().getPercentile(50);
          timings.get(jdk).add(measured, value, result.getParams().getJdkVersion());
          System.out.printf(
              Locale.ROOT,
              "round %d, %s, %s: %.2f%n",
              round,
              timings.get(jdk).jdk(),
              measured,
              value);
        }
      }
    }
    return timings;
  }

  private static RunResult run(Case measured, Path jdk) throws RunnerException {
    ChainedOptionsBuilder options =
        new OptionsBuilder()
            .include("Benchmark\\." + measured.method() + "$")
            .param("contender", measured.contender().name())
            .param("nodes", Integer.toString(measured.nodes()))
            .param("weights", measured.weights().name())
            .jvm(jdk.resolve("bin").resolve("java").toString())
            .shouldFailOnError(true)
            .verbosity(VerboseMode.SILENT);
    if (measured.isLarge()) {
      options.jvmArgs("-Xms1g", "-Xmx1g", "-XX:+AlwaysPreTouch");
    }
    if (measured.method().equals("ownerOfBytes")) {
      options.addProfiler("gc");
    }
    return new Runner(options.build()).runSingle();
  }
}
