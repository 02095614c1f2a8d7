package dev.hashing.benchmarks;

import static dev.hashing.benchmarks.Contender.JUMP_BACK_ANCHOR;
import static dev.hashing.benchmarks.Contender.KETAMA;
import static dev.hashing.benchmarks.Contender.RENDEZVOUS;
import static dev.hashing.benchmarks.Contender.RING;
import static dev.hashing.benchmarks.Contender.SPYMEMCACHED;
import static dev.hashing.benchmarks.Contender.TABLE;

import java.math.BigDecimal;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;

/** The speed targets, each a ratio of two measurements, and whether each JDK meets them. */
final class Targets {

  private final List<Timings> jdks;
  private final Table table;

  private Targets(String subject, List<Timings> jdks) {
    this.jdks = jdks;
    this.table =
        new Table(
            "Targets for " + subject,
            Stream.concat(Stream.of("ratio", "target"), jdks.stream().map(Timings::jdk)));
  }

  static String ofLookups(List<Timings> jdks) {
    Targets targets = new Targets("lookups", jdks);
    targets.lookups();
    targets.replicasAndAllocation();
    return targets.table.toString();
  }

  static String ofBuilds(List<Timings> jdks) {
    Targets targets = new Targets("builds", jdks);
    targets.builds();
    return targets.table.toString();
  }

  static String ofChoices(List<Timings> jdks) {
    Targets targets = new Targets("`choose()`", jdks);
    targets.choices();
    return targets.table.toString();
  }

  static String ofZones(List<Timings> jdks) {
    Targets targets = new Targets("zones", jdks);
    targets.zones();
    return targets.table.toString();
  }

  private void lookups() {
    atMost(
        "`rendezvous-table` time over the floor, worst size and weights",
        1.4,
        t -> worstTable(t, nodes -> t.of(Case.FLOOR)));
    atMost(
        "`rendezvous-table` time over JumpBackAnchorHash, worst size and weights",
        1,
        t -> worstTable(t, nodes -> t.owner(JUMP_BACK_ANCHOR, nodes)));
    fasterThanSpymemcached(RING, 100, 12);
    fasterThanSpymemcached(RING, 1000, 12);
    fasterThanSpymemcached(RENDEZVOUS, 10, 5);
    fasterThanSpymemcached(RENDEZVOUS, 100, 5);
    row(
        "`rendezvous` speed over spymemcached, 1,000 nodes",
        "≥ 2.5 on 17, 8 on 25",
        t -> speedUp(t, RENDEZVOUS, 1000),
        (t, ratio) -> ratio >= (t.feature() < 25 ? 2.5 : 8));
    fasterThanSpymemcached(KETAMA, 100, 2.5);
    for (int nodes : List.of(100, 1000)) {
      atMost(
          "`rendezvous` time, four weights over equal, " + nodes(nodes),
          1.5,
          t ->
              t.of(new Case("owner", RENDEZVOUS, nodes, Weights.FOUR_CLASSES))
                  / t.owner(RENDEZVOUS, nodes));
      atMost(
          "`rendezvous` time, distinct weights over equal, " + nodes(nodes),
          4,
          t ->
              t.of(new Case("owner", RENDEZVOUS, nodes, Weights.DISTINCT))
                  / t.owner(RENDEZVOUS, nodes));
    }
  }

  private void replicasAndAllocation() {
    for (Contender contender : Case.NATIVE) {
      atMost(
          contender.label + " `owners(key, 3)` over a `rendezvous` lookup, worst size",
          3,
          t ->
              Case.SIZES.stream()
                  .mapToDouble(
                      nodes ->
                          t.of(Case.of("threeOwners", contender, nodes))
                              / t.owner(RENDEZVOUS, nodes))
                  .max()
                  .orElseThrow());
    }
    // The profiler spreads JMH's own few allocations over the operations, hence the rounding.
    atMost(
        "bytes that `owner(byte[])` allocates, worst native strategy",
        0,
        t ->
            Math.rint(
                Case.NATIVE.stream()
                    .mapToDouble(
                        contender ->
                            t.of(new Case("ownerOfBytes", contender, 100, Weights.DISTINCT)))
                    .max()
                    .orElseThrow()));
  }

  private void builds() {
    atMost(
        "`rendezvous-table` build time over spymemcached's, 1,000 nodes",
        1,
        t -> t.of(Case.of("build", TABLE, 1000)) / t.of(Case.of("build", SPYMEMCACHED, 1000)));
    atMost(
        "`rendezvous-table` build time, 10,000 nodes over 1,000",
        2.5,
        t -> t.of(Case.of("build", TABLE, 10_000)) / t.of(Case.of("build", TABLE, 1000)));
    atMost(
        "`ring` build time, 10,000 nodes over 1,000",
        13,
        t -> t.of(Case.of("build", RING, 10_000)) / t.of(Case.of("build", RING, 1000)));
  }

  private void choices() {
    for (int nodes : List.of(10, 100)) {
      Case hashing = Case.of("choose", Balancer.HASHING, nodes);
      atLeast(
          "`choose()` throughput, two threads over one, " + nodes(nodes),
          1.7,
          t -> 2 * t.of(hashing) / t.of(Case.of("chooseOnTwoThreads", Balancer.HASHING, nodes)));
    }
  }

  private void zones() {
    for (ZoneBenchmark.Way way : List.of(ZoneBenchmark.Way.RENDEZVOUS, ZoneBenchmark.Way.TABLE)) {
      atLeast(
          "speed over Spring's zone supplier: " + way.label,
          10,
          t -> t.of(Case.inZone(ZoneBenchmark.Way.ZONE_SUPPLIER)) / t.of(Case.inZone(way)));
    }
  }

  private static double worstTable(Timings timings, IntToDoubleFunction baseline) {
    return Case.SIZES.stream()
        .flatMapToDouble(
            nodes ->
                Arrays.stream(Weights.values())
                    .mapToDouble(
                        weights ->
                            timings.of(new Case("owner", TABLE, nodes, weights))
                                / baseline.applyAsDouble(nodes)))
        .max()
        .orElseThrow();
  }

  private static double speedUp(Timings timings, Contender contender, int nodes) {
    return timings.owner(SPYMEMCACHED, nodes) / timings.owner(contender, nodes);
  }

  private static String nodes(int count) {
    return Table.number(count, 0) + " nodes";
  }

  private void fasterThanSpymemcached(Contender contender, int nodes, double target) {
    atLeast(
        contender.label + " speed over spymemcached, " + nodes(nodes),
        target,
        t -> speedUp(t, contender, nodes));
  }

  private void atMost(String name, double target, ToDoubleFunction<Timings> ratio) {
    row(
        name,
        "≤ " + BigDecimal.valueOf(target).stripTrailingZeros().toPlainString(),
        ratio,
        (t, value) -> value <= target);
  }

  private void atLeast(String name, double target, ToDoubleFunction<Timings> ratio) {
    row(
        name,
        "≥ " + BigDecimal.valueOf(target).stripTrailingZeros().toPlainString(),
        ratio,
        (t, value) -> value >= target);
  }

  private void row(
      String name,
      String target,
      ToDoubleFunction<Timings> ratio,
      BiPredicate<Timings, Double> met) {
    Stream<String> cells =
        jdks.stream()
            .map(
                t ->
                    Table.number(ratio.applyAsDouble(t), 2)
                        + (met.test(t, ratio.applyAsDouble(t)) ? "" : " **missed**"));
    table.row(name, Stream.concat(Stream.of(target), cells));
  }
}
