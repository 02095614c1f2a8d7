package dev.hashing.spring.internal.membership;

import dev.hashing.Node;

/**
 * All that routing takes from an instance. Other metadata may change without moving a key.
 *
 * @param address {@code host:port}
 */
public record Member(Node node, String address, boolean secure, WeightSource weightSource) {

  /** Where a weight came from. */
  public enum WeightSource {
    CONFIGURATION,
    REGISTRY,
    DEFAULT
  }

  public String id() {
    return node.id();
  }
}
