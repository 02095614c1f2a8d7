package dev.hashing.benchmarks;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The results on one JDK: nanoseconds for each operation, or for {@code ownerOfBytes} bytes. */
final class Timings {

  private final Map<Case, List<Double>> rounds = new HashMap<>();
  private String version = "";

  void add(Case measured, double value, String jdkVersion) {
    rounds.computeIfAbsent(measured, unused -> new ArrayList<>()).add(value);
    version = jdkVersion;
  }

  String jdk() {
    return "JDK " + feature();
  }

  int feature() {
    return Runtime.Version.parse(version).feature();
  }

  /** Returns the median of the rounds. */
  double of(Case measured) {
    List<Double> sorted = sorted(measured);
    return sorted.get(sorted.size() / 2);
  }

  double owner(Contender contender, int nodes) {
    return of(Case.of("owner", contender, nodes));
  }

  /** Returns by how much the slowest round exceeds the fastest, for the median case. */
  double typicalSpread() {
    double[] spreads =
        rounds.keySet().stream()
            .filter(measured -> !measured.method().equals("ownerOfBytes"))
            .map(this::sorted)
            .mapToDouble(values -> values.get(values.size() - 1) / values.get(0) - 1)
            .sorted()
            .toArray();
    return spreads[spreads.length / 2];
  }

  private List<Double> sorted(Case measured) {
    return requireNonNull(rounds.get(measured)).stream().sorted().toList();
  }
}
