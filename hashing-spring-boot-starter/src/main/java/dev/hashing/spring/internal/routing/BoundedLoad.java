package dev.hashing.spring.internal.routing;

import dev.hashing.Node;
import dev.hashing.spring.internal.config.HashingProperties;
import dev.hashing.spring.internal.health.Health;
import dev.hashing.spring.internal.health.NodeHealth;
import dev.hashing.spring.internal.membership.Membership;
import dev.hashing.spring.internal.membership.Offer;
import java.util.function.Predicate;

/**
 * Passes over a node that already has {@code max(min-in-flight, ceil(factor x its part))} requests
 * in flight. Its part is by weight among the nodes that can be used, and counts this request too.
 * Preferred nodes are reckoned apart from the others. The bounds add up to more than the requests,
 * so some node is always below its own.
 */
final class BoundedLoad implements Policy {
  private final Health health;

  BoundedLoad(Health health) {
    this.health = health;
  }

  @Override
  public boolean skips(Node node, Pick pick) {
    HashingProperties.BoundedLoad settings = pick.settings().boundedLoad();
    if (settings.factor() == null) {
      return false;
    }
    int load = health.node(node.id()).inFlight();
    return load >= settings.minInFlight() && load >= bound(node, pick);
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
    Predicate<String> alike =
        id -> offer.instance(id) != null && fleet.isPreferred(id) == preferred;
    double weight = fleet.weightOf(preferred);
    int requests = health.inFlight(preferred) + 1;
    if (!offer.isWhole()) {
      weight = 0;
      requests = 1;
      for (Node other : fleet.weighted()) {
        if (alike.test(other.id())) {
          weight += other.weight();
          requests += health.node(other.id()).inFlight();
        }
      }
    }
    for (NodeHealth out : health.ejected()) {
      if (alike.test(out.id()) && !out.id().equals(node.id())) {
        weight -= fleet.member(out.id()).node().weight();
        requests -= out.inFlight();
      }
    }
    return Math.max(1, requests) * node.weight() / Math.max(weight, node.weight());
  }
}
