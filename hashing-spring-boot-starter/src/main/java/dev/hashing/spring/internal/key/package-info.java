/** Finds the key of a request. Start from {@code KeyExtractor}. */
@NullMarked
package dev.hashing.spring.internal.key;

import org.jspecify.annotations.NullMarked;
