/** Where Spring's clients meet the routers. Start from {@code HashingLoadBalancer}. */
@NullMarked
package dev.hashing.spring.internal.client;

import org.jspecify.annotations.NullMarked;
