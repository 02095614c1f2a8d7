package dev.hashing.spring.internal.health;

/** A node's failures in a row. */
final class Streak {
  private volatile int length;

  /** Counts a failure, and returns how many there have been. */
  synchronized int extend() {
    length = Math.min(length, Integer.MAX_VALUE - 1) + 1;
    return length;
  }

  void clear() {
    if (length != 0) {
      length = 0;
    }
  }
}
