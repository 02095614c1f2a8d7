package dev.hashing.spring.internal.routing;

/** Why a request went to the node that it did. */
enum Reason {
  OWNER,
  RETRY,
  SPILL,
  EJECTED,
  WARM_UP,
  NO_KEY;

  static Reason of(Route route, Pick pick) {
    if (pick.trail().last() != null) {
      return RETRY;
    }
    if (!pick.hasKey()) {
      return NO_KEY;
    }
    for (Skip skip : route.skipped().values()) {
      Reason reason = after(skip);
      if (reason != OWNER) {
        return reason;
      }
    }
    return OWNER;
  }

  private static Reason after(Skip skip) {
    return switch (skip) {
      case FILTERED -> OWNER;
      case TRIED -> RETRY;
      case EJECTED -> EJECTED;
      case OVERLOADED -> SPILL;
      case WARMING -> WARM_UP;
    };
  }
}
