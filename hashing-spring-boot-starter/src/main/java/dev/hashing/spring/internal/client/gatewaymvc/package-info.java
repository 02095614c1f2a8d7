/** Follows Gateway MVC. Start from {@code RequestInterceptor}, then {@code ExchangeAdapter}. */
@NullMarked
package dev.hashing.spring.internal.client.gatewaymvc;

import org.jspecify.annotations.NullMarked;
