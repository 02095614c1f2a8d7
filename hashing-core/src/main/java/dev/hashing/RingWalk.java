package dev.hashing;

import java.util.BitSet;
import java.util.NoSuchElementException;
import java.util.PrimitiveIterator;
import org.jspecify.annotations.Nullable;

/** Goes once round a ring and names each node when it is first met, then those with no point. */
final class RingWalk implements PrimitiveIterator.OfInt {

  private final Ring ring;
  private final int nodeCount;
  private final int start;
  private int steps;
  private int named;

  // Few walks pass three nodes, and a set costs a bit for every node of the ring.
  private int first = -1;
  private int second = -1;
  private int third = -1;
  private @Nullable BitSet others;

  RingWalk(Ring ring, int nodeCount, int start) {
    this.ring = ring;
    this.nodeCount = nodeCount;
    this.start = start;
  }

  @Override
  public boolean hasNext() {
    return named < nodeCount;
  }

  @Override
  public int nextInt() {
    if (!hasNext()) {
      throw new NoSuchElementException("Every node has been visited");
    }
    int node;
    do {
      node = step();
    } while (node == first
        || node == second
        || node == third
        || (others != null && others.get(node)));
    remember(node);
    return node;
  }

  private int step() {
    int size = ring.size();
    int step = steps++;
    if (step >= size) {
      return step - size;
    }
    int point = start + step;
    return ring.owner(point < size ? point : point - size);
  }

  private void remember(int node) {
    switch (named++) {
      case 0 -> first = node;
      case 1 -> second = node;
      case 2 -> third = node;
      default -> {
        if (others == null) {
          others = new BitSet(nodeCount);
        }
        others.set(node);
      }
    }
  }
}
