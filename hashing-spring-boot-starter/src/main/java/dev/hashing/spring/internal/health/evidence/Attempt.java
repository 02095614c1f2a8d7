package dev.hashing.spring.internal.health.evidence;

import dev.hashing.spring.internal.config.HashingProperties;

/**
 * What is known of a call when it starts.
 *
 * @param key a hash of its key, or {@link #NO_KEY}
 * @param serial its place among the service's calls, in the order of their starts
 * @param peerAnswered the serial of the latest call that another node had answered well by then, or
 *     0
 * @param trial whether it decides if an outlier comes back
 */
public record Attempt(
    NodeAnswers node,
    Target target,
    long key,
    boolean retry,
    long serial,
    long peerAnswered,
    long startedAt,
    boolean trial) {

  /** Stands for the key of a request that has none. */
  public static final long NO_KEY = 0;

  public String id() {
    return node.id();
  }

  public HashingProperties.Ejection settings() {
    return target.settings().ejection();
  }

  /** Returns whether its node has begun any answer since it started. */
  public boolean nodeHasAnsweredSince() {
    return node.answeredAt >= serial;
  }

  /** Returns whether a peer took a call after that one, and answered it well before this one. */
  public boolean peerWasWellSince(long earlierSerial) {
    return peerAnswered > earlierSerial;
  }
}
