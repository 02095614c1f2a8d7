package dev.hashing.spring.internal.health;

import dev.hashing.spring.internal.config.HashingProperties;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * Whether one node is out.
 *
 * <p>When its time is up it stays out, but one request at a time is let through as a trial: success
 * brings it back, and failure ejects it for twice as long. The doubling is forgotten once it has
 * been well for {@code max-time}.
 */
final class Ejection {
  private static final long NEVER = Long.MIN_VALUE;

  private volatile long until = NEVER;
  private volatile long trialUntil = NEVER;
  private volatile long coldUntil = NEVER;
  private volatile boolean forSlowness;
  private @Nullable Cause cause;
  private long count;
  private int repeats;
  private long returnedAt = NEVER;

  boolean isOut() {
    return until != NEVER;
  }

  @Nullable Instant until() {
    long millis = until;
    return millis == NEVER ? null : Instant.ofEpochMilli(millis);
  }

  synchronized @Nullable Cause cause() {
    return cause;
  }

  /**
   * Returns whether the node's caches are too cold to judge its speed by. A trial is held to its
   * speed only if the node went for being slow, and not for ever: out of use, it cannot get warm.
   */
  boolean excusesSlowness(long now) {
    return isOut() ? !forSlowness : now < coldUntil;
  }

  void coldUntil(long millis) {
    coldUntil = millis;
  }

  synchronized long count() {
    return count;
  }

  /** Returns whether a request that starts now is a trial. */
  boolean isOnTrial(long now) {
    return isOut() && now >= until;
  }

  /** Returns whether requests must pass the node over. */
  boolean bars(long now) {
    return isOut() && now < Math.max(until, trialUntil);
  }

  /**
   * Lets a request through, unless it is barred, as it is when another has just taken the trial.
   */
  synchronized boolean admit(long now, HashingProperties.Ejection settings) {
    if (bars(now)) {
      return false;
    }
    if (isOut()) {
      trialUntil = now + settings.time().toMillis(); // in case it never ends
    }
    return true;
  }

  /** Takes the node out, or keeps it out, and returns for how many milliseconds. */
  synchronized long begin(long now, HashingProperties.Ejection settings, Cause why) {
    long most = settings.maxTime().toMillis();
    if (!isOut() && returnedAt != NEVER && now - returnedAt >= most) {
      repeats = 0;
    }
    long millis =
        (long) Math.min(Math.scalb((double) settings.time().toMillis(), repeats), (double) most);
    cause = why;
    forSlowness = why.isSlowness() && (repeats == 0 || millis < most);
    repeats++;
    count++;
    until = now + millis;
    trialUntil = NEVER;
    return millis;
  }

  /** Lets the next request be a trial. */
  synchronized void tryAgain(long now) {
    until = Math.min(until, now);
    trialUntil = NEVER;
  }

  synchronized void end(long now, HashingProperties.Ejection settings) {
    coldUntil = forSlowness ? NEVER : now + settings.time().toMillis();
    cause = null;
    until = NEVER;
    trialUntil = NEVER;
    returnedAt = now;
  }
}
