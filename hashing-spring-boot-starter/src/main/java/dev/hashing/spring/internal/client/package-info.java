/**
 * Spring's balancer and lifecycle hook. Each client has an adapter in a package below, and those
 * share only {@code scope}. Start from {@code HashingLoadBalancer}.
 */
@NullMarked
package dev.hashing.spring.internal.client;

import org.jspecify.annotations.NullMarked;
