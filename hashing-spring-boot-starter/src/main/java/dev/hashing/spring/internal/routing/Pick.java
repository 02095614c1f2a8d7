package dev.hashing.spring.internal.routing;

import dev.hashing.spring.internal.config.HashingProperties;
import dev.hashing.spring.internal.health.evidence.Attempt;
import dev.hashing.spring.internal.membership.Membership;
import dev.hashing.spring.internal.membership.Offer;

/**
 * One request that needs a node.
 *
 * @param key the bytes to hash; made up, for a request that has none
 * @param hash what {@link Health} knows the key by
 * @param turn its place in the rotation if it has no key, or else {@link #KEYED}
 */
@SuppressWarnings("ArrayRecordComponent") // never compared, and a copy would cost every request
record Pick(Offer offer, byte[] key, long hash, long turn, Trail trail) {
  static final long KEYED = -1;

  boolean hasKey() {
    return turn == KEYED;
  }

  /** Returns whether the request is in the half that tries the other zones when its own fails. */
  boolean isScout() {
    return ((hash == Attempt.NO_KEY ? turn : hash) & 1) == 0;
  }

  /** Returns whether the node is preferred, and some others are not. */
  boolean isInZone(String id) {
    return fleet().prefersSome() && fleet().isPreferred(id);
  }

  Membership fleet() {
    return offer.membership();
  }

  HashingProperties.Service settings() {
    return fleet().settings().properties();
  }
}
