/**
 * What calls have shown of each node: its load, and whether it is fit. Start from {@code Health}.
 */
@NullMarked
package dev.hashing.spring.internal.health;

import org.jspecify.annotations.NullMarked;
