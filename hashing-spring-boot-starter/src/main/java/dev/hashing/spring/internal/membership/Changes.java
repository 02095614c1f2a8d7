package dev.hashing.spring.internal.membership;

import dev.hashing.Movement;
import dev.hashing.Placement;
import org.jspecify.annotations.Nullable;

/** Compares two placements of a service, at a cost that is fit for a log line or an endpoint. */
public final class Changes {

  private Changes() {}

  /** Returns what moves, or null if either placement has no owner for any key. */
  public static @Nullable Movement between(Placement before, Placement after) {
    if (before.totalWeight() == 0 || after.totalWeight() == 0) {
      return null;
    }
    // The slowest strategy takes a digest for each node, so the sample shrinks as the fleet grows.
    int nodes = before.nodes().size() + after.nodes().size();
    return Movement.between(before, after, Math.max(500, Math.min(100_000, 4_000_000 / nodes)));
  }
}
