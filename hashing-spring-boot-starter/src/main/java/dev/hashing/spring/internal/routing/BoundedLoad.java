package dev.hashing.spring.internal.routing;

import dev.hashing.Node;
import dev.hashing.spring.internal.config.HashingProperties;
import dev.hashing.spring.internal.health.Health;
import dev.hashing.spring.internal.membership.Membership;
import dev.hashing.spring.internal.membership.Offer;

/**
 * Passes over a node that already has {@code max(min-in-flight, ceil(factor x its part))} requests
 * in flight. Its part is by weight among the nodes that can be used, and counts this request too. A
 * node that is warming up counts for only as much of its weight as it has keys. Preferred nodes are
 * reckoned apart from the others. The bounds add up to more than the requests, so some node is
 * always below its own.
 */
final class BoundedLoad implements Policy {
  private final Health health;
  private final WarmUp warmUp;

  BoundedLoad(Health health, WarmUp warmUp) {
    this.health = health;
    this.warmUp = warmUp;
  }

  @Override
  public boolean skips(Node node, Pick pick) {
    HashingProperties.BoundedLoad settings = pick.settings().boundedLoad();
    if (settings.factor() == null) {
      return false;
    }
    // A node that is out gets only its trial, whatever it still has in flight.
    int load = health.node(node.id()).inFlight();
    return load >= settings.minInFlight() && !health.isOut(node.id()) && load >= bound(node, pick);
  }

  /** Returns how many requests the node may have in flight. */
  int bound(Node node, Pick pick) {
    HashingProperties.BoundedLoad settings = pick.settings().boundedLoad();
    Double factor = settings.factor();
    if (factor == null) {
      return Integer.MAX_VALUE;
    }
    // The margin keeps a bound that should be whole, such as 1.1 x 10, from being rounded up.
    double bound = Math.ceil(factor * part(node, pick.offer()) * (1 - 1e-12));
    return Math.max(settings.minInFlight(), (int) bound);
  }

  private double part(Node node, Offer offer) {
    Membership fleet = offer.membership();
    boolean preferred = fleet.isPreferred(node.id());
    double weight = 0;
    int requests = 1;
    if (offer.isWhole()) {
      weight = fleet.weightOf(preferred) - health.weightOut(fleet, preferred);
      if (offer.isInUse(node.id())) {
        weight -= warmUp.coldWeight();
      }
      requests += health.inFlight(preferred);
    } else {
      for (Node other : fleet.weighted()) {
        String id = other.id();
        if (!offer.hides(id) && fleet.isPreferred(id) == preferred && !health.isOut(id)) {
          weight += other.weight() * warmUp.progress(id, fleet);
          requests += health.node(id).inFlight();
        }
      }
    }
    return Math.max(1, requests) * node.weight() / Math.max(weight, node.weight());
  }
}
