package dev.hashing.spring.internal.routing;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * A node's standing.
 *
 * @param until when a warming node will be warm, or an ejected one is due its trial
 */
public record Condition(State state, @Nullable Instant until) {

  /** The standings, the one that matters most first. */
  public enum State {
    DRAINED,
    EJECTED,
    WARMING,
    ACTIVE
  }
}
