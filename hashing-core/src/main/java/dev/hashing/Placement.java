package dev.hashing;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Collection;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;

/**
 * An immutable, thread-safe function from a key to a preference order over a set of nodes. It
 * depends on the strategy and the set alone, so processes agree without talking to each other.
 *
 * <p>Text keys are hashed as UTF-8. Every lookup throws {@link NoSuchElementException} if no node
 * has a weight above 0.
 */
public interface Placement {

  /** Returns the first node in the key's preference order. */
  Node owner(byte[] key);

  /** Returns the first node in the key's preference order. */
  default Node owner(String key) {
    return owner(key.getBytes(UTF_8));
  }

  /**
   * Returns the key's first {@code count} nodes, best first, or all the weighted nodes if there are
   * fewer.
   *
   * @throws IllegalArgumentException if the count is negative
   */
  List<Node> owners(byte[] key, int count);

  /** Returns {@link #owners(byte[], int)} for a text key. */
  default List<Node> owners(String key, int count) {
    return owners(key.getBytes(UTF_8), count);
  }

  /**
   * Returns every weighted node exactly once, best first, working each out when it is asked for.
   */
  Iterator<Node> preference(byte[] key);

  /** Returns {@link #preference(byte[])} for a text key. */
  default Iterator<Node> preference(String key) {
    return preference(key.getBytes(UTF_8));
  }

  /** Returns the key's whole preference order. */
  default List<Node> ranking(byte[] key) {
    return owners(key, Integer.MAX_VALUE);
  }

  /** Returns the key's whole preference order. */
  default List<Node> ranking(String key) {
    return ranking(key.getBytes(UTF_8));
  }

  /**
   * Splits the key's ranking into at most {@code count} owners and the fallbacks after them.
   *
   * @throws IllegalArgumentException if the count is below 1
   */
  default Choice choose(byte[] key, int count) {
    if (count < 1) {
      throw new IllegalArgumentException("count is " + count + "; choose at least 1 owner");
    }
    List<Node> ranking = ranking(key);
    int split = Math.min(count, ranking.size());
    return new Choice(ranking.subList(0, split), ranking.subList(split, ranking.size()));
  }

  /** Returns {@link #choose(byte[], int)} for a text key. */
  default Choice choose(String key, int count) {
    return choose(key.getBytes(UTF_8), count);
  }

  /** Chooses {@link #defaultOwnerCount()} owners. */
  default Choice choose(byte[] key) {
    return choose(key, defaultOwnerCount());
  }

  /** Chooses {@link #defaultOwnerCount()} owners. */
  default Choice choose(String key) {
    return choose(key, defaultOwnerCount());
  }

  /** Returns a replica count for n weighted nodes: {@code max(1, ceil(ln(n * n)))}. */
  int defaultOwnerCount();

  /** Returns all the nodes, those of weight 0 included, in {@link String#compareTo} order of id. */
  List<Node> nodes();

  /** Returns the sum of the weights. */
  double totalWeight();

  /** Returns the node's fraction of the total weight, from 0 to 1; 0 for an unknown id. */
  double targetShare(String id);

  /** Returns the fraction of the key space that the node really owns; 0 for an unknown id. */
  double share(String id);

  /** Returns a placement with this node added, or with its weight changed. */
  Placement with(Node node);

  /** Returns a placement without this node; this one if the id is unknown. */
  Placement without(String id);

  /** Returns a placement of the same strategy with all the nodes replaced. */
  default Placement withNodes(Collection<Node> nodes) {
    return strategy().place(nodes);
  }

  /** Returns the strategy that made this placement. */
  Strategy strategy();

  /**
   * Returns 16 hexadecimal digits that cover the strategy, its parameters and the weighted nodes.
   * Two processes with equal fingerprints place keys alike.
   */
  String fingerprint();

  /** Returns a sentence for each way in which the strategy does not honour the weights it got. */
  List<String> warnings();
}
