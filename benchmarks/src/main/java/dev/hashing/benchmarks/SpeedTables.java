package dev.hashing.benchmarks;

import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The timings in full. */
final class SpeedTables {

  private SpeedTables() {}

  static String lookups(List<Timings> jdks) {
    StringBuilder text = new StringBuilder().append(inFloors(jdks)).append('\n');
    for (Timings timings : jdks) {
      text.append(
          String.format(
              Locale.ROOT,
              "On %s the floor is %.1f ns, and a case's slowest round is typically %.0f%% above its fastest.%n",
              timings.jdk(),
              timings.of(Case.FLOOR),
              100 * timings.typicalSpread()));
    }
    return text.toString();
  }

  private static String each(List<Timings> jdks, ToDoubleFunction<Timings> value, int decimals) {
    return jdks.stream()
        .map(timings -> Table.number(value.applyAsDouble(timings), decimals))
        .collect(Collectors.joining(" / "));
  }

  private static String names(List<Timings> jdks) {
    return jdks.stream().map(Timings::jdk).collect(Collectors.joining(" / "));
  }

  private static Table inFloors(List<Timings> jdks) {
    Table table =
        new Table(
            "Lookup time, in floors",
            Stream.concat(
                Stream.of(names(jdks)),
                Case.SIZES.stream().map(nodes -> Table.number(nodes, 0) + " nodes")));
    Case.lookups().stream()
        .filter(
            row ->
                row.nodes() == Case.SIZES.get(0)
                    && List.of("owner", "threeOwners").contains(row.method()))
        .sorted(
            Comparator.comparing(Case::method).thenComparing(row -> (Contender) row.contender()))
        .forEach(
            row ->
                table.row(
                    label(row),
                    Case.SIZES.stream()
                        .map(
                            nodes ->
                                each(
                                    jdks,
                                    t ->
                                        t.of(
                                                new Case(
                                                    row.method(),
                                                    row.contender(),
                                                    nodes,
                                                    row.weights()))
                                            / t.of(Case.FLOOR),
                                    1))));
    return table;
  }

  private static String label(Case row) {
    String weights =
        switch (row.weights()) {
          case EQUAL -> "";
          case FOUR_CLASSES -> ", four weights";
          case DISTINCT -> ", distinct weights";
        };
    return ((Contender) row.contender()).label
        + weights
        + (row.method().equals("owner") ? "" : ", three owners");
  }

  static String builds(List<Timings> jdks) {
    Table builds =
        new Table(
            "Build time, in milliseconds", Stream.of(names(jdks), "1,000 nodes", "10,000 nodes"));
    Case.builds().stream()
        .filter(row -> row.nodes() == 1000)
        .forEach(
            row ->
                builds.row(
                    ((Contender) row.contender()).label,
                    Stream.of(1000, 10_000)
                        .map(
                            nodes ->
                                each(
                                    jdks,
                                    t -> t.of(Case.of("build", row.contender(), nodes)) / 1e6,
                                    1))));
    return builds.toString();
  }

  static String choices(List<Timings> jdks) {
    Table choices =
        new Table(
            "The whole `choose()`, in nanoseconds",
            Stream.of(names(jdks), "10 instances", "100 instances"));
    for (Balancer balancer : Balancer.values()) {
      for (String method : List.of("choose", "chooseOnTwoThreads")) {
        choices.row(
            balancer.label() + (method.equals("choose") ? "" : ", on each of two threads"),
            Stream.of(10, 100)
                .map(nodes -> each(jdks, t -> t.of(Case.of(method, balancer, nodes)), 0)));
      }
    }
    return choices.toString();
  }

  static String zones(List<Timings> jdks) {
    Table table =
        new Table(
            "`choose()` within one of three zones, in nanoseconds",
            Stream.of(names(jdks), "1,000 instances"));
    for (ZoneBenchmark.Way way : ZoneBenchmark.Way.values()) {
      table.row(way.label, Stream.of(each(jdks, t -> t.of(Case.inZone(way)), 0)));
    }
    return table.toString();
  }
}
