package dev.hashing;

import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/** Nodes and keys that look alike, as real ones do. */
public final class Fleets {

  private Fleets() {}

  public static String id(int index) {
    return "10.0." + index / 250 + "." + (index % 250 + 1) + ":8080";
  }

  public static List<Node> equal(int size) {
    return weighted(size, i -> 1);
  }

  public static List<Node> weighted(int size, IntToDoubleFunction weight) {
    return IntStream.range(0, size).mapToObj(i -> Node.of(id(i), weight.applyAsDouble(i))).toList();
  }

  public static List<String> keys(int count) {
    return IntStream.range(0, count).mapToObj(i -> "user-" + i).toList();
  }

  public static List<String> ids(List<Node> nodes) {
    return nodes.stream().map(Node::id).toList();
  }
}
