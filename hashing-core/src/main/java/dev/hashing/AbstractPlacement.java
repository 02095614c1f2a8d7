package dev.hashing;

import java.util.Collection;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.PrimitiveIterator;
import org.jspecify.annotations.Nullable;

/**
 * The part of a placement that no algorithm changes, for those who write a strategy of their own.
 * It checks and sorts the nodes; a subclass orders the {@linkplain #weightedNodes() weighted} ones,
 * which it knows by index. The abstract methods are called only when there is at least one.
 */
public abstract class AbstractPlacement implements Placement {

  private final Strategy strategy;
  private final NodeSet nodes;
  private final Node[] weighted;
  private volatile @Nullable String fingerprint;

  /**
   * Takes the nodes of a new placement.
   *
   * @throws IllegalArgumentException as {@link Strategy#place} does
   */
  protected AbstractPlacement(Strategy strategy, Collection<Node> nodes) {
    this.strategy = strategy;
    this.nodes = new NodeSet(nodes);
    this.weighted = this.nodes.weighted().toArray(Node[]::new);
    this.nodes.all().forEach(strategy::check);
  }

  /** Returns the nodes with a weight above 0, sorted by id. */
  protected final List<Node> weightedNodes() {
    return nodes.weighted();
  }

  /** Returns the index of the key's owner. */
  protected abstract int ownerIndex(byte[] key);

  /** Returns every index once, in the key's preference order. */
  protected abstract PrimitiveIterator.OfInt order(byte[] key);

  /** Returns the fraction of the key space that the node at this index owns. */
  protected abstract double shareAt(int index);

  /** Returns the first {@code count} indexes of {@link #order}, for 2 up to all of them. */
  protected int[] ownerIndexes(byte[] key, int count) {
    PrimitiveIterator.OfInt order = order(key);
    int[] indexes = new int[count];
    for (int i = 0; i < count; i++) {
      indexes[i] = order.nextInt();
    }
    return indexes;
  }

  @Override
  public final Node owner(byte[] key) {
    requireWeightedNode();
    return weighted[ownerIndex(key)];
  }

  @Override
  public final List<Node> owners(byte[] key, int count) {
    if (count < 0) {
      throw new IllegalArgumentException("count is " + count + "; it cannot be negative");
    }
    requireWeightedNode();
    int size = Math.min(count, weighted.length);
    return switch (size) {
      case 0 -> List.of();
      case 1 -> List.of(owner(key));
      default -> {
        int[] indexes = ownerIndexes(key, size);
        Node[] owners = new Node[size];
        for (int i = 0; i < size; i++) {
          owners[i] = weighted[indexes[i]];
        }
        yield List.of(owners);
      }
    };
  }

  @Override
  public final Iterator<Node> preference(byte[] key) {
    requireWeightedNode();
    PrimitiveIterator.OfInt order = order(key);
    return new Iterator<>() {
      @Override
      public boolean hasNext() {
        return order.hasNext();
      }

      @Override
      public Node next() {
        return weighted[order.nextInt()];
      }
    };
  }

  final void requireWeightedNode() {
    if (weighted.length == 0) {
      throw new NoSuchElementException(
          nodes.all().isEmpty()
              ? "The placement has no nodes"
              : "Every node is drained: all " + nodes.all().size() + " have weight 0");
    }
  }

  @Override
  public final int defaultOwnerCount() {
    double n = weighted.length;
    return (int) Math.max(1, Math.ceil(StrictMath.log(n * n)));
  }

  @Override
  public final List<Node> nodes() {
    return nodes.all();
  }

  @Override
  public final double totalWeight() {
    return nodes.totalWeight();
  }

  @Override
  public final double targetShare(String id) {
    int index = nodes.weightedIndex(id);
    return index < 0 ? 0 : nodes.targetShare(index);
  }

  @Override
  public final double share(String id) {
    int index = nodes.weightedIndex(id);
    return index < 0 ? 0 : shareAt(index);
  }

  @Override
  public final Placement with(Node node) {
    List<Node> changed = nodes.except(node.id());
    changed.add(node);
    return withNodes(changed);
  }

  @Override
  public final Placement without(String id) {
    List<Node> rest = nodes.except(id);
    return rest.size() == nodes.all().size() ? this : withNodes(rest);
  }

  @Override
  public final Strategy strategy() {
    return strategy;
  }

  @Override
  public final String fingerprint() {
    String known = fingerprint;
    if (known == null) {
      known = Fingerprint.of(this);
      fingerprint = known;
    }
    return known;
  }

  @Override
  public List<String> warnings() {
    return List.of();
  }

  @Override
  public String toString() {
    return strategy.name() + " over " + nodes.all().size() + " nodes";
  }
}
