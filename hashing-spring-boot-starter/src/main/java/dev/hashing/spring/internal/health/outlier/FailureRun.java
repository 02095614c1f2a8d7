package dev.hashing.spring.internal.health.outlier;

import dev.hashing.spring.internal.health.evidence.Attempt;
import java.util.HashSet;
import java.util.Set;

/**
 * The keys that have failed on a group of nodes since any of those answered well. When there are
 * {@code ejection.failures} of them, the whole group seems to be failing.
 */
final class FailureRun {
  private static final long NEVER = Long.MIN_VALUE;

  private final Set<Long> keys = new HashSet<>();
  private volatile long firstSerial = Long.MAX_VALUE;
  private volatile long failingUntil = NEVER;

  /** Counts a failure, and returns whether the group seems to be failing. */
  synchronized boolean bad(Attempt attempt, long now) {
    firstSerial = Math.min(firstSerial, attempt.serial());
    if (keys.size() < attempt.settings().failures()) {
      keys.add(attempt.key() == Attempt.NO_KEY ? attempt.serial() : attempt.key());
    }
    if (keys.size() < attempt.settings().failures()) {
      return false;
    }
    // It lapses, since the requests that would end it may all be going elsewhere.
    failingUntil = now + attempt.settings().time().toMillis();
    return true;
  }

  /** Ends the run, unless the call is older than it. */
  void good(Attempt attempt) {
    if (attempt.serial() > firstSerial) {
      clear();
    }
  }

  long failingUntil() {
    return failingUntil;
  }

  boolean isOver() {
    return failingUntil == NEVER;
  }

  synchronized void clear() {
    keys.clear();
    firstSerial = Long.MAX_VALUE;
    failingUntil = NEVER;
  }
}
