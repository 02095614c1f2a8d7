/** Follows OpenFeign. Start from {@code FeignAdapter}. */
@NullMarked
package dev.hashing.spring.internal.client.feign;

import org.jspecify.annotations.NullMarked;
