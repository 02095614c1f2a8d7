/**
 * Walks a key's preference order to the first node that no policy skips. Start from {@code Router}.
 */
@NullMarked
package dev.hashing.spring.internal.routing;

import org.jspecify.annotations.NullMarked;
