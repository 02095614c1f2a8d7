/** Turns instances into nodes, and nodes into a placement. Start from {@code MembershipTracker}. */
@NullMarked
package dev.hashing.spring.internal.membership;

import org.jspecify.annotations.NullMarked;
