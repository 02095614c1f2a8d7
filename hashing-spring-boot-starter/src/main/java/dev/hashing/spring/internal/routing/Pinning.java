package dev.hashing.spring.internal.routing;

import dev.hashing.spring.internal.config.HashingProperties;
import dev.hashing.spring.internal.health.Health;
import dev.hashing.spring.internal.membership.Membership;
import dev.hashing.spring.internal.membership.Offer;

/**
 * Keeps a pinned caller on its node. It is asked before the key's order is walked, so it beats
 * every reason to skip a node but four: that it is not on offer, is out, has been tried, or keeps
 * failing this caller while it answers no other well.
 *
 * <p>A failing zone can be judged only against the others, so pinned callers must try those too.
 * They keep their pins until their node is out.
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
    boolean scouts = !stays && offer.instance(id) != null && looksOutside(id, hash, fleet);
    trail.keepPin(scouts);
    if (offer.instance(id) == null
        || scouts
        || (!stays && (trail.includes(id) || !admits(id, hash, fleet)))) {
      return false;
    }
    trail.begin(health.start(id, fleet, hash, trail.last() != null));
    return true;
  }

  private boolean looksOutside(String id, long hash, Membership fleet) {
    return Pick.isScout(hash)
        && health.outliers().isZoneFailing()
        && fleet.prefersSome()
        && fleet.isPreferred(id)
        && !health.isOut(id);
  }

  private boolean admits(String id, long hash, Membership fleet) {
    return !health.opinions().findsUseless(hash, id)
        && !health.isEjectedFor(hash, id, fleet)
        && health.admit(id, fleet);
  }
}
