/** Follows Gateway WebFlux. Start from {@code RequestFilter}, then {@code AttemptFilter}. */
@NullMarked
package dev.hashing.spring.internal.client.gatewayflux;

import org.jspecify.annotations.NullMarked;
