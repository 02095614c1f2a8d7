/**
 * Consistent hashing over weighted nodes. Start from {@link dev.hashing.Strategy}:
 *
 * <pre>{@code
 * Placement placement = Strategy.rendezvous().place(List.of(Node.of("a"), Node.of("b", 2)));
 * Node owner = placement.owner("user-42");
 * }</pre>
 */
@NullMarked
package dev.hashing;

import org.jspecify.annotations.NullMarked;
