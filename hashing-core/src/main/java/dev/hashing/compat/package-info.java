/**
 * Strategies that place keys exactly as other systems do. Start from {@link
 * dev.hashing.compat.Compatible}.
 */
@NullMarked
package dev.hashing.compat;

import org.jspecify.annotations.NullMarked;
