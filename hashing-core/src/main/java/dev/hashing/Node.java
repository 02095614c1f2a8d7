package dev.hashing;

import static java.util.Objects.requireNonNull;

import java.util.HexFormat;

/**
 * Something that can own keys.
 *
 * @param id what the node is hashed by: it keeps its keys for as long as it keeps its id
 * @param weight its size relative to the other nodes; 0 keeps it listed and gives it nothing
 */
public record Node(String id, double weight) {

  /**
   * Checks the id and the weight.
   *
   * @throws IllegalArgumentException if the id is blank, or the weight negative, NaN or infinite
   */
  public Node {
    if (requireNonNull(id, "id").isBlank()) {
      throw new IllegalArgumentException("Node '" + id + "' has a blank id");
    }
    if (!Double.isFinite(weight) || weight < 0) {
      throw new IllegalArgumentException(
          "Node '" + id + "' has weight " + weight + "; a weight is a finite number, 0 or more");
    }
    weight = Math.abs(weight); // -0.0 must equal 0.0
  }

  /** Returns a node of weight 1. */
  public static Node of(String id) {
    return new Node(id, 1);
  }

  /** Returns a node of the given weight. */
  public static Node of(String id, double weight) {
    return new Node(id, weight);
  }

  /**
   * Returns a node for a binary id, spelt in lower-case hexadecimal, which sorts as the bytes do.
   */
  public static Node ofBytes(byte[] id, double weight) {
    return new Node(HexFormat.of().formatHex(id), weight);
  }
}
