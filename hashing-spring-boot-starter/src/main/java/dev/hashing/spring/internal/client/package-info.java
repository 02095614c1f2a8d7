/**
 * Spring's balancer, and one adapter for each client. An adapter opens a {@code Scope} for each
 * request, and tells its calls what happened. Start from {@code HashingLoadBalancer}.
 */
@NullMarked
package dev.hashing.spring.internal.client;

import org.jspecify.annotations.NullMarked;
