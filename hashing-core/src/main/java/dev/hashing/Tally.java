package dev.hashing;

import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;

/** Adds up the parts of the key space that go from one node to another. */
final class Tally {

  private record Route(String from, String to) {}

  private final List<String> idsBefore;
  private final List<String> idsAfter;
  private final Map<Route, Double> fractions = new HashMap<>();

  Tally(Placement before, Placement after) {
    idsBefore = weightedIds(before);
    idsAfter = weightedIds(after);
  }

  private static List<String> weightedIds(Placement placement) {
    List<String> ids =
        placement.nodes().stream().filter(node -> node.weight() > 0).map(Node::id).toList();
    if (ids.isEmpty()) {
      throw new NoSuchElementException("Cannot compare a placement that has no weighted node");
    }
    return ids;
  }

  /** Adds a part whose owners are given by their indexes among the weighted nodes. */
  void add(int before, int after, double fraction) {
    add(idsBefore.get(before), idsAfter.get(after), fraction);
  }

  void add(String from, String to, double fraction) {
    if (fraction > 0 && !from.equals(to)) {
      fractions.merge(new Route(from, to), fraction, Double::sum);
    }
  }

  List<Movement.Transfer> transfers() {
    return fractions.entrySet().stream()
        .map(sum -> new Movement.Transfer(sum.getKey().from(), sum.getKey().to(), sum.getValue()))
        .sorted(
            Comparator.comparingDouble(Movement.Transfer::fraction)
                .reversed()
                .thenComparing(Movement.Transfer::from)
                .thenComparing(Movement.Transfer::to))
        .toList();
  }
}
