package dev.hashing;

import static java.util.Objects.requireNonNull;

import java.util.Collection;

/**
 * A way to place keys on nodes. Strategies are immutable and thread-safe.
 *
 * <p>The three native strategies, {@link #rendezvous()}, {@link #rendezvousTable()} and {@link
 * #ring()}, keep these rules:
 *
 * <ol>
 *   <li>The order of the nodes never matters. Ties go to the lowest id.
 *   <li>Adding, removing or reweighting a node moves keys only to or from that node.
 *   <li>A key's preference order without a node is its order with the node, less that node.
 *   <li>Shares follow weights, and any positive weight appears in every order.
 *   <li>Bad nodes, and sets beyond the limits, are refused before anything large is allocated.
 *   <li>The answer is the same on every JVM and in every release.
 * </ol>
 */
public interface Strategy {

  /** The most nodes that one placement holds. */
  int MAX_NODES = 65_535;

  /** The most points that one ring holds. */
  int MAX_RING_POINTS = 8_388_608;

  /** The number of slots of {@link #rendezvousTable()}. */
  int DEFAULT_SLOTS = 262_144;

  /** The points for each unit of weight of {@link #ring()}. */
  int DEFAULT_POINTS_PER_WEIGHT = 160;

  /**
   * Returns the placement of these nodes.
   *
   * @throws IllegalArgumentException if an id is repeated, a limit is passed, or a node fails
   *     {@link #check}
   */
  Placement place(Collection<Node> nodes);

  /** Returns the name with its parameters, such as {@code ring(160)}. It goes into fingerprints. */
  default String name() {
    return getClass().getName();
  }

  /**
   * Checks one node without placing it. The native strategies accept every node.
   *
   * @throws IllegalArgumentException if this strategy cannot express the node's weight
   */
  default void check(Node node) {}

  /**
   * Returns weighted rendezvous (highest random weight) hashing: exact balance, next to nothing to
   * build, and a vectorised O(n) lookup. The best choice up to some hundreds of nodes.
   */
  static Strategy rendezvous() {
    return new RendezvousPlacement.Factory(Hashes.XXH3);
  }

  /** Returns {@link #rendezvous()} with another hash for keys and node ids. */
  static Strategy rendezvous(KeyHash hash) {
    return new RendezvousPlacement.Factory(Hashes.spread(hash));
  }

  /**
   * Returns rendezvous hashing worked out ahead for {@value #DEFAULT_SLOTS} slots. A lookup reads
   * one array entry, whatever the nodes and weights. A build takes O(slots &times; log n), and the
   * table two bytes a slot.
   */
  static Strategy rendezvousTable() {
    return rendezvousTable(DEFAULT_SLOTS);
  }

  /**
   * Returns {@link #rendezvousTable()} with another number of slots. A thousand slots for each node
   * keep the fullest node within about a tenth of its share. Changing the number moves nearly all
   * keys.
   *
   * @param slots a power of two from 16 to 16,777,216
   */
  static Strategy rendezvousTable(int slots) {
    return new TablePlacement.Factory(slots, Hashes.XXH3);
  }

  /** Returns {@link #rendezvousTable(int)} with another hash for keys and node ids. */
  static Strategy rendezvousTable(int slots, KeyHash hash) {
    return new TablePlacement.Factory(slots, Hashes.spread(hash));
  }

  /**
   * Returns a hash ring with {@value #DEFAULT_POINTS_PER_WEIGHT} points for each unit of weight. A
   * lookup takes O(1) on average; a build takes time and memory in proportion to the points.
   */
  static Strategy ring() {
    return ring(DEFAULT_POINTS_PER_WEIGHT);
  }

  /**
   * Returns a ring on which a node has {@code max(1, round(weight * pointsPerWeight))} points. Pass
   * 1 to give each node its own point count as its weight.
   */
  static Strategy ring(int pointsPerWeight) {
    return ring(new NativeRingLayout(pointsPerWeight, Hashes.XXH3));
  }

  /** Returns {@link #ring(int)} with another hash for keys and node ids. */
  static Strategy ring(int pointsPerWeight, KeyHash hash) {
    return ring(new NativeRingLayout(pointsPerWeight, Hashes.spread(hash)));
  }

  /** Returns a ring with the given layout, to place keys as some other system does. */
  static Strategy ring(RingLayout layout) {
    return new RingPlacement.Factory(requireNonNull(layout, "layout"));
  }
}
