package dev.hashing.spring.internal.health.evidence;

/** What one call says of its node. */
public enum Verdict {
  GOOD,
  /** No connection could be made. */
  UNREACHABLE,
  FAILING,
  /** It took too long by {@code slow-factor}. */
  SLOW,
  /** Its node was silent while a peer answered. */
  SILENT,
  /** Its node was silent, but no peer has answered either. */
  UNANSWERED,
  NONE;

  /** Says what happened to one bad call, or to several. */
  public String inWords(boolean several) {
    return switch (this) {
      case SLOW -> several ? "were slow" : "was slow";
      case SILENT -> "got no answer";
      default -> "failed";
    };
  }
}
