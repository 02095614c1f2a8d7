package dev.hashing.spring.internal.health.evidence;

import dev.hashing.spring.internal.config.Names;

/**
 * Why a node is out.
 *
 * @param evidence the grounds in words, which never name a key
 */
public record Cause(Verdict verdict, String evidence) {
  /** Returns {@code unreachable}, {@code failing} or {@code slow}, which stands for silent too. */
  public String reason() {
    return Names.of(verdict == Verdict.SILENT ? Verdict.SLOW : verdict);
  }
}
