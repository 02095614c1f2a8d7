package dev.hashing.spring.internal.health;

import org.jspecify.annotations.Nullable;

/**
 * The latest call of some kind, and the latest to any other node. That is enough to speak of any
 * node's peers in constant time. Threads may race, which at worst leaves a slightly older call.
 */
final class Latest {
  private volatile @Nullable Attempt last;
  private volatile @Nullable Attempt lastElsewhere;

  void note(Attempt attempt) {
    Attempt before = last;
    if (before != null && !before.node().equals(attempt.node())) {
      lastElsewhere = before;
    }
    last = attempt;
  }

  @Nullable Attempt besides(NodeHealth node) {
    Attempt found = last;
    if (found != null && found.node().equals(node)) {
      found = lastElsewhere;
    }
    return found == null || found.node().equals(node) ? null : found;
  }

  /** Returns the serial of that call, or 0 if there is none. */
  long serialBesides(NodeHealth node) {
    Attempt found = besides(node);
    return found == null ? 0 : found.serial();
  }
}
