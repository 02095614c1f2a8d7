package dev.hashing.spring.internal.health;

import dev.hashing.spring.internal.config.Names;

/**
 * Why a node is out.
 *
 * @param reason {@code unreachable}, {@code failing} or {@code slow}
 * @param evidence the grounds in words, which never name a key
 */
public record Cause(String reason, String evidence) {
  Cause(Verdict verdict, String evidence) {
    this(Names.of(verdict), evidence);
  }

  boolean isSlowness() {
    return reason.equals(Names.of(Verdict.SLOW));
  }
}
