package dev.hashing.spring.internal.routing;

import dev.hashing.spring.internal.config.HashingProperties;
import dev.hashing.spring.internal.health.Health;
import dev.hashing.spring.internal.membership.Membership;
import dev.hashing.spring.internal.membership.Offer;

/**
 * Keeps a pinned caller on its node. It is asked before the key's order is walked, so it beats
 * every reason to skip a node but three: that it is not on offer, is out, or has been tried.
 */
final class Pinning {
  private final Health health;

  Pinning(Health health) {
    this.health = health;
  }

  /** Starts the call at the pinned node, and returns false if the pin must yield. */
  boolean claim(Offer offer, String id, long hash, Trail trail) {
    Membership fleet = offer.membership();
    boolean stays =
        id.equals(trail.last())
            && fleet.settings().properties().retry() == HashingProperties.Retry.SAME_NODE;
    if (offer.instance(id) == null
        || (!stays && (trail.includes(id) || !health.admit(id, fleet)))) {
      return false;
    }
    trail.begin(health.start(id, fleet, hash, trail.last() != null));
    return true;
  }
}
