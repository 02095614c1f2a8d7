package dev.hashing.spring.internal.routing;

import dev.hashing.spring.internal.config.Names;
import java.util.Map;

/** Why a request went to the node that it did. */
enum Reason {
  OWNER,
  RETRY,
  SPILL,
  EJECTED,
  WARM_UP,
  NO_KEY,
  PINNED;

  final String label = Names.of(this);

  static Reason of(Route route, Pick pick) {
    if (pick.trail().last() != null) {
      return RETRY;
    }
    if (!pick.hasKey()) {
      return NO_KEY;
    }
    if (route.skipped().isEmpty()) {
      return OWNER;
    }
    for (Map.Entry<String, Skip> skip : route.skipped().entrySet()) {
      Reason reason = after(skip.getValue());
      if (reason != OWNER && pick.offer().isInUse(skip.getKey())) {
        return reason;
      }
    }
    return OWNER;
  }

  private static Reason after(Skip skip) {
    return switch (skip) {
      case FILTERED, NOT_PREFERRED -> OWNER;
      case TRIED -> RETRY;
      case UNREACHABLE, EJECTED, SECOND_OPINION -> EJECTED;
      case OVERLOADED -> SPILL;
      case WARMING -> WARM_UP;
    };
  }
}
