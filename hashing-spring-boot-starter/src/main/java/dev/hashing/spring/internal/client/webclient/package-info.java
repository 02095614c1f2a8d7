/** Follows WebClient. Start from {@code WebClientAdapter}. */
@NullMarked
package dev.hashing.spring.internal.client.webclient;

import org.jspecify.annotations.NullMarked;
