package dev.hashing.benchmarks;

import dev.hashing.benchmarks.proxy.FaultRun;
import dev.hashing.benchmarks.proxy.Throughput;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;

/** Measures one part of docs/performance.md, and writes its tables to PART.md. */
public final class Report {

  private Report() {}

  /**
   * Takes the folder to write to, the part, and the JDKs for JMH; by default the one that runs
   * this.
   */
  public static void main(String[] args) throws Exception {
    Path folder = Files.createDirectories(Path.of(args[0]));
    String part = args[1];
    List<Path> jdks =
        args.length > 2
            ? Arrays.stream(args).skip(2).map(Path::of).toList()
            : List.of(Path.of(System.getProperty("java.home")));

    String tables = measure(part, jdks, folder);
    System.out.println(tables);
    System.out.println("Wrote " + Files.writeString(folder.resolve(part + ".md"), tables));
  }

  private static String measure(String part, List<Path> jdks, Path folder) throws Exception {
    return switch (part) {
      case "lookup" -> {
        List<Timings> timings = SpeedRun.measure(Case.lookups(), jdks);
        Files.writeString(folder.resolve("lookup.svg"), LookupChart.draw(timings));
        yield Targets.ofLookups(timings) + SpeedTables.lookups(timings);
      }
      case "build" -> {
        List<Timings> timings = SpeedRun.measure(Case.builds(), jdks);
        yield Targets.ofBuilds(timings) + SpeedTables.builds(timings);
      }
      case "choose" -> {
        List<Timings> timings = SpeedRun.measure(Case.choices(), jdks);
        yield Targets.ofChoices(timings) + SpeedTables.choices(timings);
      }
      case "zones" -> {
        List<Timings> timings = SpeedRun.measure(Case.zones(), jdks);
        yield Targets.ofZones(timings) + SpeedTables.zones(timings);
      }
      case "quality" -> Quality.tables();
      case "caches" -> CacheGain.table();
      case "gateway" -> Throughput.table(folder.resolve(part));
      case "faults" -> FaultRun.table(folder.resolve(part));
      default -> throw new IllegalArgumentException("No part is named " + part);
    };
  }
}
