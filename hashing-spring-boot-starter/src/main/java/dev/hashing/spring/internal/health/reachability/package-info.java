/** Can a node be reached? Start from {@code Reachability}. */
@NullMarked
package dev.hashing.spring.internal.health.reachability;

import org.jspecify.annotations.NullMarked;
