package dev.hashing.spring.internal.health.evidence;

/** What one call says of its node. */
public enum Verdict {
  GOOD,
  /** No connection could be made. */
  UNREACHABLE,
  FAILING,
  /** It took too long by {@code slow-factor}, or its node was silent while a peer answered. */
  SLOW,
  /** Its node was silent, but no peer has answered either. */
  UNANSWERED,
  NONE
}
