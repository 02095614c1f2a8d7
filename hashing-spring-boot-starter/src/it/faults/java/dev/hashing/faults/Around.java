package dev.hashing.faults;

/** What people put around a client or a route. */
public enum Around {
  NOTHING,
  /** Spring's retries, or a gateway's Retry filter. */
  RETRY,
  BREAKER,
  RETRY_AND_BREAKER,
  /** A filter that reads the whole of the answer's body, and passes on a copy. */
  REWRITING,
  /**
   * A filter of one's own that turns a 4xx or 5xx into an error, and resends twice after any error.
   */
  OWN_RETRY;

  public boolean retries() {
    return this == RETRY || this == RETRY_AND_BREAKER;
  }

  public boolean breaks() {
    return this == BREAKER || this == RETRY_AND_BREAKER;
  }
}
