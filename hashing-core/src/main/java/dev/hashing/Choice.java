package dev.hashing;

import java.util.List;

/**
 * A key's ranking, split in two.
 *
 * @param owners the nodes that hold the key, best first
 * @param fallbacks the other weighted nodes, in the order in which they would take over
 */
public record Choice(List<Node> owners, List<Node> fallbacks) {

  /** Copies both lists. */
  public Choice {
    owners = List.copyOf(owners);
    fallbacks = List.copyOf(fallbacks);
  }
}
