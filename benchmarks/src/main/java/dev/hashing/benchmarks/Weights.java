package dev.hashing.benchmarks;

import dev.hashing.Node;
import java.util.List;
import java.util.stream.IntStream;

/** The fleets that are measured. Every mix averages about 1, so that rings stay comparable. */
public enum Weights {
  EQUAL,
  FOUR_CLASSES,
  DISTINCT;

  List<Node> fleet(int size) {
    return IntStream.range(0, size).mapToObj(i -> Node.of(address(i), weight(i, size))).toList();
  }

  /** An id that every peer accepts. Nothing connects to it. */
  static String address(int index) {
    return "127.0." + index / 250 + "." + (index % 250 + 1) + ":8080";
  }

  private double weight(int index, int size) {
    return switch (this) {
      case EQUAL -> 1;
      case FOUR_CLASSES -> 0.25 * (1 << (index % 4));
      case DISTINCT -> 0.25 + 1.5 * index / size;
    };
  }
}
