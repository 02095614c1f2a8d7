package dev.hashing.spring.internal.health.evidence;

import dev.hashing.spring.internal.config.HashingProperties;

/** How long a node or a key stays away: {@code ejection.time}, doubled for each repeat. */
public final class Backoff {
  private Backoff() {}

  public static long millis(HashingProperties.Ejection settings, int repeats) {
    double doubled = Math.scalb((double) settings.time().toMillis(), repeats);
    return (long) Math.min(doubled, (double) settings.maxTime().toMillis());
  }
}
