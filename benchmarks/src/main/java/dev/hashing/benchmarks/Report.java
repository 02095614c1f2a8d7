package dev.hashing.benchmarks;

import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.List;

/** Runs every measurement, and writes the tables and the chart of docs/performance.md. */
public final class Report {

  private Report() {}

  /** Takes the folder to write to, then the JDKs to time on; by default the one that runs this. */
  public static void main(String[] args) throws Exception {
    Path folder = Files.createDirectories(Path.of(args[0]));
    List<Path> jdks =
        args.length > 1
            ? Arrays.stream(args).skip(1).map(Path::of).toList()
            : List.of(Path.of(System.getProperty("java.home")));

    List<Timings> timings = SpeedRun.measure(jdks);
    Files.writeString(folder.resolve("lookup.svg"), LookupChart.draw(timings));
    Path report =
        Files.writeString(
            folder.resolve("report.md"), Targets.table(timings) + SpeedTables.tables(timings));
    Files.writeString(report, Quality.tables(), StandardOpenOption.APPEND);
    Files.writeString(report, CacheGain.table(), StandardOpenOption.APPEND);
    System.out.println("Wrote " + report);
  }
}
