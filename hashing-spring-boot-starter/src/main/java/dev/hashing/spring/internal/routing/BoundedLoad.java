package dev.hashing.spring.internal.routing;

import dev.hashing.Node;
import dev.hashing.spring.internal.config.HashingProperties;
import dev.hashing.spring.internal.membership.Offer;

/**
 * Passes over a node that already has {@code max(min-in-flight, ceil(factor x its part))} requests
 * in flight. Its part is by weight among the nodes that can be used, and counts this request too.
 * The bounds add up to more than the requests, so some node is always below its own.
 */
final class BoundedLoad implements Policy {

  private final NodeStates states;
  private final Calls calls;
  private final Ejection ejection;

  BoundedLoad(NodeStates states, Calls calls, Ejection ejection) {
    this.states = states;
    this.calls = calls;
    this.ejection = ejection;
  }

  @Override
  public Skip reason() {
    return Skip.OVERLOADED;
  }

  @Override
  public boolean skips(Node node, NodeState state, Pick pick) {
    HashingProperties.BoundedLoad settings = pick.settings().boundedLoad();
    Double factor = settings.factor();
    if (factor == null) {
      return false;
    }
    calls.expire(pick.settings().inFlightExpiry());
    int load = state.inFlight();
    // The margin keeps a bound that should be whole, such as 1.1 x 10, from being rounded up.
    return load >= settings.minInFlight()
        && load >= factor * part(node, pick.offer()) * (1 - 1e-12);
  }

  private double part(Node node, Offer offer) {
    if (!offer.isFiltered() && !ejection.anyOut()) {
      return (calls.inFlight() + 1) * (node.weight() / offer.membership().totalWeight());
    }
    double weight = 0;
    int requests = 1;
    for (Node other : offer.membership().weighted()) {
      NodeState state = states.of(other.id());
      if (other.equals(node) || (offer.instance(other.id()) != null && !state.isEjected())) {
        weight += other.weight();
        requests += state.inFlight();
      }
    }
    return requests * (node.weight() / weight);
  }
}
