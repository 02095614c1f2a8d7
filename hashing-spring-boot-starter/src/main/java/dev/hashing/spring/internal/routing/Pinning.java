package dev.hashing.spring.internal.routing;

import dev.hashing.spring.internal.config.HashingProperties;
import dev.hashing.spring.internal.health.Health;
import java.util.function.BiPredicate;

/**
 * Keeps a pinned caller on its node. It is asked before the key's order is walked, so it beats
 * every reason to skip a node but four: that it is not on offer, is out, has been tried, or has
 * long failed everyone, and would be left by a caller with no pin.
 */
final class Pinning {
  private final Health health;
  private final BiPredicate<String, Pick> asksElsewhere;

  /** Takes what tells whether a request wants a second opinion on a node. */
  Pinning(Health health, BiPredicate<String, Pick> asksElsewhere) {
    this.health = health;
    this.asksElsewhere = asksElsewhere;
  }

  /** Starts the call at the pinned node, and returns false if the pin must yield. */
  boolean claim(String id, Pick pick) {
    Trail trail = pick.trail();
    boolean stays =
        id.equals(trail.last()) && pick.settings().retry() == HashingProperties.Retry.SAME_NODE;
    if (pick.offer().instance(id) == null
        || (!stays && (trail.includes(id) || !admits(id, pick)))) {
      return false;
    }
    trail.begin(health.start(id, pick.fleet(), pick.hash(), trail.last() != null));
    return true;
  }

  private boolean admits(String id, Pick pick) {
    return !(asksElsewhere.test(id, pick) && health.hasLongFailed(id))
        && !health.isEjectedFor(pick.hash(), id, pick.fleet())
        && health.admit(id, pick.fleet());
  }
}
