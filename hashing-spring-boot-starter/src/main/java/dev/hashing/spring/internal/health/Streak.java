package dev.hashing.spring.internal.health;

/** The calls in a row that could not reach a node. */
final class Streak {
  private volatile int length;
  private volatile long firstSerial;

  /** Counts such a call, and returns how many there have been. */
  synchronized int extend(Attempt attempt) {
    if (length == 0) {
      firstSerial = attempt.serial();
    }
    length = Math.min(length, Integer.MAX_VALUE - 1) + 1;
    return length;
  }

  boolean isOpen() {
    return length != 0;
  }

  long firstSerial() {
    return firstSerial;
  }

  void clear() {
    if (length != 0) {
      length = 0;
    }
  }
}
