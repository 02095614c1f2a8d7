package dev.hashing.spring.internal.health.evidence;

import java.util.function.LongUnaryOperator;

/**
 * The longest that one node has lately kept a call waiting, as it does a long poll. Threads may
 * race, which at worst loses a sample.
 */
final class LongestWait {
  /** So that one call which is never answered cannot excuse every hang. */
  private static final long MOST_MILLIS = 60_000;

  /** For how many times its length a wait is remembered. */
  private static final int MEMORY = 4;

  private volatile LongUnaryOperator longest = now -> 0;
  private volatile long until = Long.MIN_VALUE;

  /** Takes a wait that is not over, as a function from the time to its length by then. */
  void note(LongUnaryOperator wait, long now) {
    long before = millis(now);
    long millis = Math.min(wait.applyAsLong(now), MOST_MILLIS);
    if (millis >= before) {
      longest = wait;
      until = now + MEMORY * millis;
    }
  }

  long millis(long now) {
    return now < until ? Math.min(longest.applyAsLong(now), MOST_MILLIS) : 0;
  }
}
