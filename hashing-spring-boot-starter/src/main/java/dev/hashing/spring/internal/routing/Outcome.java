package dev.hashing.spring.internal.routing;

/** What the end of a request says about its node. */
public enum Outcome {
  /** It answered, even if with an error that the request may have caused. */
  ANSWERED,
  /** It could not be reached, timed out, or answered 502, 503 or 504. */
  FAILED,
  /** Nothing: the caller cancelled, or failed by itself. */
  UNKNOWN
}
