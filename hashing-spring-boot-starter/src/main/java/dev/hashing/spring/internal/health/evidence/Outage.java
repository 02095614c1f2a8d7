package dev.hashing.spring.internal.health.evidence;

import java.util.concurrent.atomic.AtomicInteger;

/** Counts the nodes that have failed since any node of the service answered a key well. */
final class Outage {
  private final AtomicInteger nodes = new AtomicInteger();
  private long round = 1;

  /** Notes a bad call, and returns whether every node has now failed. */
  synchronized boolean failed(Attempt attempt) {
    if (attempt.node().failedInRound != round) {
      attempt.node().failedInRound = round;
      nodes.incrementAndGet();
    }
    return nodes.get() >= attempt.target().nodes();
  }

  void end() {
    if (nodes.get() > 0) {
      synchronized (this) {
        nodes.set(0);
        round++;
      }
    }
  }
}
