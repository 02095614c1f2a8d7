package dev.hashing.spring.internal.health.outlier;

import dev.hashing.spring.internal.health.evidence.Attempt;
import java.util.concurrent.atomic.AtomicLongArray;

/**
 * The hashes of the keys that last failed on one node. A key votes against it once in each window
 * of votes, and not again at all until the node has answered it well.
 */
final class FailedKeys {
  private static final int KEPT = 64;

  private final AtomicLongArray hashes = new AtomicLongArray(KEPT);
  private final long[] windows = new long[KEPT];
  private final long[] lastFailures = new long[KEPT];

  /** Written without a lock, since a lost update only loses one vote. */
  private final boolean[] recovered = new boolean[KEPT];

  private volatile int size;

  /** Notes a failure, and returns whether it is a vote. Call it holding the tally's lock. */
  boolean fail(Attempt attempt, long window) {
    int index = indexOf(attempt.key());
    boolean votes = index < 0 || (recovered[index] && windows[index] != window);
    if (index < 0) {
      index = size < KEPT ? size : leastRecent();
      hashes.set(index, attempt.key());
      size = Math.max(size, index + 1);
    }
    if (votes) {
      windows[index] = window;
    }
    recovered[index] = false;
    lastFailures[index] = attempt.serial();
    return votes;
  }

  /** Notes a good answer, and returns whether the key has voted against the node in this window. */
  boolean recover(long key, long window) {
    int index = indexOf(key);
    if (index >= 0) {
      recovered[index] = true;
    }
    return index >= 0 && windows[index] == window;
  }

  private int indexOf(long key) {
    for (int i = size - 1; i >= 0; i--) {
      if (hashes.get(i) == key) {
        return i;
      }
    }
    return -1;
  }

  private int leastRecent() {
    int oldest = 0;
    for (int i = 1; i < KEPT; i++) {
      oldest = lastFailures[i] < lastFailures[oldest] ? i : oldest;
    }
    return oldest;
  }

  void clear() {
    size = 0;
  }
}
