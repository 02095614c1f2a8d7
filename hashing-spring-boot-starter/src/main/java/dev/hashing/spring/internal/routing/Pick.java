package dev.hashing.spring.internal.routing;

import dev.hashing.spring.internal.config.HashingProperties;
import dev.hashing.spring.internal.membership.Offer;
import org.jspecify.annotations.Nullable;

/**
 * One request that needs a node.
 *
 * @param key the bytes to hash; made up, for a request that has none
 * @param attempts what is known of its earlier attempts, if its client can retry
 */
@SuppressWarnings("ArrayRecordComponent") // never compared, and a copy would cost every request
record Pick(Offer offer, byte[] key, @Nullable Attempts attempts) {

  HashingProperties.Service settings() {
    return offer.membership().settings().properties();
  }
}
