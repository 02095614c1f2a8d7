package dev.hashing;

import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.PrimitiveIterator;

/** The one ring engine: a {@link Ring} filled as a {@link RingLayout} describes. */
final class RingPlacement extends AbstractPlacement {

  record Factory(RingLayout layout) implements Strategy {
    @Override
    public Placement place(Collection<Node> nodes) {
      return new RingPlacement(this, nodes);
    }

    @Override
    public String name() {
      return layout.name();
    }

    @Override
    public void check(Node node) {
      layout.check(node);
    }
  }

  private final KeyHash keyHash;
  private final int keyBits;
  private final Ring ring;
  private final double[] shares;
  private final List<String> warnings;

  private RingPlacement(Factory factory, Collection<Node> nodes) {
    super(factory, nodes);
    RingLayout layout = factory.layout();
    keyHash = layout.keyHash();
    keyBits = layout.keyBits();
    ring = fill(layout, pointCounts(layout));
    warnings = List.copyOf(layout.warnings(weightedNodes()));

    shares = new double[Math.max(1, weightedNodes().size())];
    double before = 0;
    for (int point = 0; point <= ring.size(); point++) {
      double upTo = ring.keysUpTo(point, keyBits);
      shares[ring.owner(point)] += upTo - before;
      before = upTo;
    }
  }

  private int[] pointCounts(RingLayout layout) {
    List<Node> nodes = weightedNodes();
    double totalWeight = totalWeight();
    long[] counts =
        nodes.stream()
            .mapToLong(node -> layout.pointCount(node, nodes.size(), totalWeight))
            .toArray();
    double total = Arrays.stream(counts).asDoubleStream().sum();
    if (total > Strategy.MAX_RING_POINTS) {
      Node heaviest = Collections.max(nodes, Comparator.comparingDouble(Node::weight));
      throw new IllegalArgumentException(
          String.format(
              Locale.ROOT,
              "%s would need %,.0f points, more than the limit of %,d; the heaviest node is '%s',"
                  + " with weight %s. Use smaller weights, or rendezvous",
              layout.name(),
              total,
              Strategy.MAX_RING_POINTS,
              heaviest.id(),
              heaviest.weight()));
    }
    return Arrays.stream(counts).mapToInt(Math::toIntExact).toArray();
  }

  private Ring fill(RingLayout layout, int[] counts) {
    long[] points = new long[Arrays.stream(counts).sum()];
    char[] owners = new char[points.length];
    int filled = 0;
    for (int i = 0; i < counts.length; i++) {
      int node = layout.highestIdWinsTie() ? counts.length - 1 - i : i;
      int count = counts[node];
      System.arraycopy(layout.points(weightedNodes().get(node), count), 0, points, filled, count);
      Arrays.fill(owners, filled, filled + count, (char) node);
      filled += count;
    }
    return new Ring(points, owners);
  }

  @Override
  protected int ownerIndex(byte[] key) {
    return ring.owner(ring.find(keyHash.hash(key)));
  }

  @Override
  protected PrimitiveIterator.OfInt order(byte[] key) {
    return new RingWalk(ring, weightedNodes().size(), ring.find(keyHash.hash(key)));
  }

  @Override
  protected double shareAt(int index) {
    return shares[index];
  }

  @Override
  public List<String> warnings() {
    return warnings;
  }

  /** Returns whether a key has the same position on both rings. */
  boolean sharesKeySpace(RingPlacement other) {
    return keyHash.equals(other.keyHash) && keyBits == other.keyBits;
  }

  /** Adds every arc between two points of either ring to the tally. */
  void compare(RingPlacement after, Tally tally) {
    int mine = 0;
    int theirs = 0;
    for (double done = 0; done < 1; ) {
      double myEnd = ring.keysUpTo(mine, keyBits);
      double theirEnd = after.ring.keysUpTo(theirs, keyBits);
      double end = Math.min(myEnd, theirEnd);
      tally.add(ring.owner(mine), after.ring.owner(theirs), end - done);
      done = end;
      if (myEnd == end) {
        mine++;
      }
      if (theirEnd == end) {
        theirs++;
      }
    }
  }
}
