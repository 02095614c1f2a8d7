package dev.hashing.spring;

import reactor.core.publisher.Mono;

/**
 * A bean that tells whether this instance owns a key, for splitting scheduled work or a cache among
 * the instances of one service.
 *
 * <p>This instance is the node at the address of its Spring Cloud {@code Registration}, or the one
 * that the service's {@code self} property names. As with {@link KeyOwners}, answers follow the
 * placement alone, whatever a node's health or load.
 *
 * <p>It is no lock. Instances see a change at different times, and until they agree a key may have
 * two owners or none.
 */
@FunctionalInterface
public interface KeyOwnership {

  /**
   * Returns whether this instance is the key's first node. One that is not listed, or is drained,
   * owns nothing. It waits for discovery if Spring has no list cached, so it is not for event
   * loops.
   *
   * @throws IllegalArgumentException if the service is not hashed
   * @throws IllegalStateException if there is neither a registration nor a {@code self} property
   */
  boolean owns(String service, String key);

  /** Returns {@link #owns} without blocking. The default is for fakes, which never wait. */
  default Mono<Boolean> ownsAsync(String service, String key) {
    return Mono.fromCallable(() -> owns(service, key));
  }
}
