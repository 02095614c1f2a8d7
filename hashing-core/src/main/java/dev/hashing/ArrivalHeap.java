package dev.hashing;

import java.util.Arrays;

/** All the entries of one race as a binary heap: O(n) to make, O(log n) for each next arrival. */
final class ArrivalHeap {

  private final Arrivals arrivals;
  private final long[] entries;
  private int size;

  ArrivalHeap(Race race, long key) {
    arrivals = race.arrivals;
    size = arrivals.size();
    entries = new long[size];
    Arrays.setAll(entries, node -> race.entry(node, key));
    for (int i = size / 2 - 1; i >= 0; i--) {
      sink(i, entries[i]);
    }
  }

  /** Removes the earliest entry and returns its node. */
  int pop() {
    long first = entries[0];
    sink(0, entries[--size]);
    return Arrivals.node(first);
  }

  private void sink(int from, long entry) {
    int at = from;
    for (int child = 2 * at + 1; child < size; child = 2 * at + 1) {
      if (child + 1 < size && arrivals.before(entries[child + 1], entries[child])) {
        child++;
      }
      if (!arrivals.before(entries[child], entry)) {
        break;
      }
      entries[at] = entries[child];
      at = child;
    }
    entries[at] = entry;
  }
}
