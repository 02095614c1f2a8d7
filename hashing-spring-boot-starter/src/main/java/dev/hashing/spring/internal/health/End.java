package dev.hashing.spring.internal.health;

/** How a call ended, as its client's adapter saw it. */
public enum End {
  /** The answer came to its end. Its status may still speak against the node. */
  ANSWERED,
  /** No connection could be made. */
  UNREACHABLE,
  /** The node timed out, reset the connection, or cut its answer short. */
  FAILED,
  /** The caller stopped waiting. */
  ABANDONED,
  /** Something on the caller's side went wrong, or nothing is known. */
  CALLERS_OWN
}
