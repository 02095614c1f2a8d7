/**
 * Consistent hashing for Spring Cloud LoadBalancer. Routing needs no code, only properties under
 * {@code hashing}. Code can supply keys with a {@link dev.hashing.spring.HashKeyResolver}, find
 * replicas with {@link dev.hashing.spring.KeyOwners}, split work with {@link
 * dev.hashing.spring.KeyOwnership}, and listen for a {@link
 * dev.hashing.spring.PlacementChangedEvent}. Tests can call {@link dev.hashing.spring.HealthReset}.
 *
 * <p>Nothing under {@code dev.hashing.spring.internal} is API.
 */
@NullMarked
package dev.hashing.spring;

import org.jspecify.annotations.NullMarked;
