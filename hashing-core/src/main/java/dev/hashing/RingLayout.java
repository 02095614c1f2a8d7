package dev.hashing;

import java.util.List;

/**
 * What one hash ring does differently from another: how points are made, how a key is hashed, and
 * who wins a tie. Pass one to {@link Strategy#ring(RingLayout)}.
 *
 * <p>Points and keys are unsigned 64-bit positions; a narrower hash goes in the high bits. A key
 * belongs to the first point at or after its position, going round at the end.
 */
public interface RingLayout {

  /** Returns the name with its parameters, as {@link Strategy#name()} does. */
  String name();

  /**
   * Returns how many points a weighted node has. One with none comes last in every order.
   *
   * @param nodeCount the number of weighted nodes
   * @param totalWeight the sum of their weights
   */
  long pointCount(Node node, int nodeCount, double totalWeight);

  /** Returns the positions of the node's {@code count} points, in any order. */
  long[] points(Node node, int count);

  /** Returns the function from a key to its position. */
  KeyHash keyHash();

  /** Returns how many high bits of a key's position are used, from 1 to 64. The rest are 0. */
  default int keyBits() {
    return Long.SIZE;
  }

  /** Returns whether a point that two nodes share goes to the higher id, not the lower. */
  default boolean highestIdWinsTie() {
    return false;
  }

  /** Checks a node, as {@link Strategy#check} does. */
  default void check(Node node) {}

  /** Returns the {@link Placement#warnings()} for these weighted nodes. */
  default List<String> warnings(List<Node> nodes) {
    return List.of();
  }
}
