package dev.hashing.spring.internal.routing;

import dev.hashing.Node;
import dev.hashing.spring.internal.membership.Offer;

/**
 * How far one request may go along its order: the first {@code max-nodes-per-key} nodes on offer,
 * counting the preferred ones first.
 */
final class Reach {
  private final Offer offer;
  private int preferredLeft;
  private int othersLeft;

  /** Takes how many preferred nodes the order leaves out. */
  Reach(Pick pick, int omitted) {
    Integer limit = pick.hasKey() ? pick.settings().maxNodesPerKey() : null;
    int most = Math.min(limit == null ? Integer.MAX_VALUE : limit, pick.offer().weightedCount());
    offer = pick.offer();
    preferredLeft = Math.min(most, offer.inUseCount());
    othersLeft = most - preferredLeft;
    preferredLeft -= omitted;
  }

  /** Counts the next node on offer, and returns whether the request may go there. */
  boolean take(Node node) {
    if (offer.isInUse(node.id())) {
      return preferredLeft-- > 0;
    }
    return othersLeft-- > 0;
  }

  /** Returns whether a node may yet come that is better than one with this reason against it. */
  boolean mayBetter(Skip mildest) {
    return preferredLeft > 0 || (othersLeft > 0 && mildest.compareTo(Skip.NOT_PREFERRED) < 0);
  }
}
