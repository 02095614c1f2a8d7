package dev.hashing.benchmarks;

import dev.hashing.Node;
import dev.hashing.Placement;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.openjdk.jol.info.GraphStats;

/** Balance, movement and memory, measured in the same way for every contender. */
final class Quality {

  private static final int KEYS_PER_NODE = 20_000;
  private static final int MOVEMENT_KEYS = 1_000_000;

  private Quality() {}

  static String tables() {
    Table balance =
        new Table(
            "Fullest node over its share, by a sample of 20,000 keys a node",
            Stream.of("", "10 nodes", "100 nodes", "1,000 nodes", "100 nodes, four weights"));
    Table movement =
        new Table(
            "Keys moved over the least possible, 100 nodes",
            Stream.of("", "join", "leave", "weight doubled"));
    Table memory =
        new Table(
            "Memory retained, in KiB", Stream.of("", "100 nodes", "1,000 nodes", "10,000 nodes"));
    balance.row(
        "a random choice for each key", fleets().map(nodes -> fullest(nodes, atRandom(nodes))));
    for (Contender contender : Contender.values()) {
      balance.row(
          contender.label,
          fleets()
              .map(
                  nodes ->
                      contender.takesWeights() || nodes.get(0).weight() == 1
                          ? fullest(nodes, contender.builder(nodes).get())
                          : "no weights"));
      movement.row(contender.label, movements(contender));
      memory.row(
          contender.label, Stream.of(100, 1000, 10_000).map(size -> retained(contender, size)));
    }
    return balance.toString() + exactBalance() + movement + memory;
  }

  /** Over many fleets, since the fullest node of any one is a matter of luck. */
  private static Table exactBalance() {
    Table table =
        new Table(
            "Fullest node by exact share, over 100 fleets",
            Stream.of("median / worst", "100 nodes", "1,000 nodes"));
    for (Contender contender : List.of(Contender.TABLE, Contender.LARGE_TABLE, Contender.RING)) {
      table.row(
          contender.label,
          Stream.of(100, 1000)
              .map(
                  size -> {
                    double[] fullest =
                        IntStream.range(0, 100)
                            .mapToDouble(fleet -> fullestShare(contender, size, fleet))
                            .sorted()
                            .toArray();
                    return Table.number(fullest[50], 3) + " / " + Table.number(fullest[99], 3);
                  }));
    }
    return table;
  }

  private static double fullestShare(Contender contender, int size, int fleet) {
    Placement placement =
        contender
            .strategy()
            .place(
                IntStream.range(0, size)
                    .mapToObj(
                        i -> Node.of(Weights.address(i).replace("127.0.", "127." + fleet + ".")))
                    .toList());
    return placement.nodes().stream()
        .mapToDouble(node -> size * placement.share(node.id()))
        .max()
        .orElseThrow();
  }

  private static Stream<List<Node>> fleets() {
    return Stream.of(
        Weights.EQUAL.fleet(10),
        Weights.EQUAL.fleet(100),
        Weights.EQUAL.fleet(1000),
        Weights.FOUR_CLASSES.fleet(100));
  }

  /** Shows how much of an imbalance is the sample's own noise. */
  private static Locator atRandom(List<Node> nodes) {
    String[] tickets =
        nodes.stream()
            .flatMap(node -> Collections.nCopies((int) (4 * node.weight()), node.id()).stream())
            .toArray(String[]::new);
    SplittableRandom random = new SplittableRandom(1);
    return key -> tickets[random.nextInt(tickets.length)];
  }

  private static String fullest(List<Node> nodes, Locator locator) {
    int keys = KEYS_PER_NODE * nodes.size();
    Map<String, Long> counts =
        IntStream.range(0, keys)
            .mapToObj(i -> locator.owner("user-" + i))
            .collect(Collectors.groupingBy(id -> id, Collectors.counting()));
    double total = nodes.stream().mapToDouble(Node::weight).sum();
    return Table.number(
        nodes.stream()
            .mapToDouble(
                node ->
                    (double) counts.getOrDefault(node.id(), 0L) / (keys * node.weight() / total))
            .max()
            .orElseThrow(),
        3);
  }

  private static Stream<String> movements(Contender contender) {
    List<Node> nodes = Weights.EQUAL.fleet(100);
    String middle = nodes.get(50).id();
    List<Node> left = nodes.stream().filter(node -> !node.id().equals(middle)).toList();
    List<Node> doubled =
        nodes.stream().map(node -> node.id().equals(middle) ? Node.of(middle, 2) : node).toList();
    return Stream.of(
        moved(contender, nodes, Weights.EQUAL.fleet(101), Weights.address(100)),
        moved(contender, nodes, left, middle),
        contender.takesWeights() ? moved(contender, nodes, doubled, middle) : "no weights");
  }

  /** The least possible is what the changed node gains or loses. */
  private static String moved(
      Contender contender, List<Node> before, List<Node> after, String changed) {
    Locator old = contender.builder(before).get();
    Locator next = contender.changed(before, after);
    int moved = 0;
    int gain = 0;
    for (int i = 0; i < MOVEMENT_KEYS; i++) {
      String from = old.owner("user-" + i);
      String to = next.owner("user-" + i);
      moved += from.equals(to) ? 0 : 1;
      gain += (to.equals(changed) ? 1 : 0) - (from.equals(changed) ? 1 : 0);
    }
    return Table.number((double) moved / Math.abs(gain), 2);
  }

  /** What a second build adds to a first, which leaves out the node objects and anything static. */
  private static String retained(Contender contender, int size) {
    Supplier<Locator> builder = contender.builder(Weights.EQUAL.fleet(size));
    Locator first = builder.get();
    long one = GraphStats.parseInstance(first).totalSize();
    return Table.number(
        (double) (GraphStats.parseInstance(first, builder.get()).totalSize() - one) / 1024, 1);
  }
}
