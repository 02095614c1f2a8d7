package dev.hashing.spring.internal.health.outlier;

import java.util.concurrent.atomic.LongAdder;

/** Counts of votes which many threads can add to without contending. */
final class Votes {
  /** A key that has just had its say counts for this fraction of a good vote. */
  private static final int PARTS = 10;

  private final LongAdder bad = new LongAdder();
  private final LongAdder goodParts = new LongAdder();

  void addBad() {
    bad.increment();
  }

  void withdrawBad(long votes) {
    bad.add(-votes);
  }

  void addGood(boolean whole) {
    goodParts.add(whole ? PARTS : 1);
  }

  double bad() {
    return (double) bad.sum();
  }

  double good() {
    return (double) goodParts.sum() / PARTS;
  }

  void clear() {
    bad.reset();
    goodParts.reset();
  }
}
