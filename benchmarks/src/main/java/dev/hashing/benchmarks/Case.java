package dev.hashing.benchmarks;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** One JMH benchmark method with one set of parameters. */
record Case(String method, Enum<?> contender, int nodes, Weights weights) {

  static final Case FLOOR = new Case("floor", Contender.RENDEZVOUS, 1, Weights.EQUAL);
  static final List<Integer> SIZES = List.of(10, 100, 1000, 10_000);
  static final List<Contender> NATIVE =
      List.of(Contender.RENDEZVOUS, Contender.TABLE, Contender.RING);

  static Case of(String method, Enum<?> contender, int nodes) {
    return new Case(method, contender, nodes, Weights.EQUAL);
  }

  /** Returns the core's lookups. In each list, the cases that are compared are close together. */
  static List<Case> lookups() {
    List<Case> cases = new ArrayList<>(List.of(FLOOR));
    for (int nodes : SIZES) {
      for (Contender contender : Contender.values()) {
        if (contender != Contender.LARGE_TABLE) {
          cases.add(of("owner", contender, nodes));
        }
      }
      for (Contender contender : NATIVE) {
        cases.add(new Case("owner", contender, nodes, Weights.FOUR_CLASSES));
        cases.add(new Case("owner", contender, nodes, Weights.DISTINCT));
        cases.add(of("threeOwners", contender, nodes));
      }
    }
    NATIVE.forEach(
        contender -> cases.add(new Case("ownerOfBytes", contender, 100, Weights.DISTINCT)));
    return cases;
  }

  static List<Case> builds() {
    List<Case> cases = new ArrayList<>();
    for (int nodes : List.of(1000, 10_000)) {
      Stream.concat(NATIVE.stream(), Stream.of(Contender.MAGLEV, Contender.SPYMEMCACHED))
          .forEach(contender -> cases.add(of("build", contender, nodes)));
    }
    return cases;
  }

  static List<Case> choices() {
    List<Case> cases = new ArrayList<>();
    for (int nodes : List.of(10, 100)) {
      for (Balancer balancer : Balancer.values()) {
        cases.add(of("choose", balancer, nodes));
        cases.add(of("chooseOnTwoThreads", balancer, nodes));
      }
    }
    return cases;
  }

  static List<Case> zones() {
    return Stream.of(ZoneBenchmark.Way.values()).map(Case::inZone).toList();
  }

  static Case inZone(ZoneBenchmark.Way way) {
    return of("chooseInZone", way, 1000);
  }

  /** Returns whether it needs more than the usual heap: 1.6 million tree entries do. */
  boolean isLarge() {
    return nodes == 10_000
        && List.of(Contender.SPYMEMCACHED, Contender.DUBBO, Contender.ALLGOOD).contains(contender);
  }
}
