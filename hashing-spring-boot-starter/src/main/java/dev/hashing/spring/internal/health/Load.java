package dev.hashing.spring.internal.health;

import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicIntegerArray;

/**
 * The calls in flight to one node. They also count in the total of its group, by whether it is
 * preferred and whether it is out, so that a load bound need not visit the other nodes.
 */
final class Load {
  static final int PREFERRED = 1;
  static final int OUT = 2;
  static final int GROUPS = 4;

  private final AtomicIntegerArray totals;

  /** The calls times {@link #GROUPS}, plus the group, so that the two change as one. */
  private final AtomicInteger state = new AtomicInteger();

  Load(AtomicIntegerArray totals) {
    this.totals = totals;
  }

  int get() {
    return state.get() / GROUPS;
  }

  /** Counts a call, unless there are this many already. */
  boolean take(int bound) {
    for (int seen = state.get(); seen / GROUPS < bound; seen = state.get()) {
      // The total is counted first and released last, so that it is never below the nodes' sum.
      totals.incrementAndGet(seen % GROUPS);
      if (state.compareAndSet(seen, seen + GROUPS)) {
        return true;
      }
      totals.decrementAndGet(seen % GROUPS);
    }
    return false;
  }

  void release() {
    totals.decrementAndGet(state.getAndAdd(-GROUPS) % GROUPS);
  }

  /** Sets {@link #PREFERRED} or {@link #OUT}, and takes the calls along to the new group. */
  void mark(int flag, boolean on) {
    for (int seen = state.get(); ((seen & flag) != 0) != on; seen = state.get()) {
      if (state.compareAndSet(seen, seen ^ flag)) {
        totals.addAndGet((seen ^ flag) % GROUPS, seen / GROUPS);
        totals.addAndGet(seen % GROUPS, -(seen / GROUPS));
      }
    }
  }
}
