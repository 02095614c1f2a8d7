package dev.hashing.spring.internal.routing;

import org.jspecify.annotations.Nullable;

/** Why a request went to the node that it did. */
public enum Reason {
  OWNER,
  RETRY,
  SPILL,
  EJECTED,
  WARM_UP,
  NO_KEY;

  /** Returns the reason for going past the owner, given why it was skipped. */
  static Reason after(@Nullable Skip skip) {
    if (skip == null) {
      return OWNER;
    }
    return switch (skip) {
      case FILTERED -> OWNER;
      case TRIED -> RETRY;
      case EJECTED -> EJECTED;
      case OVERLOADED -> SPILL;
      case WARMING -> WARM_UP;
    };
  }
}
