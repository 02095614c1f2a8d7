package dev.hashing.spring.internal.health.outlier;

import dev.hashing.spring.internal.config.HashingProperties;
import dev.hashing.spring.internal.health.evidence.Backoff;
import dev.hashing.spring.internal.health.evidence.Cause;
import dev.hashing.spring.internal.health.evidence.Verdict;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * Whether one node is ejected, and for how long.
 *
 * <p>When its time is up it stays out, but one request at a time is let through as a trial: success
 * brings it back on probation, and failure ejects it for twice as long. After the probation, the
 * doubling wears off as fast as it grew.
 */
final class Ejection {
  private static final long NEVER = Long.MIN_VALUE;

  /** The least time between two trials that do not wait for the node's time to be up. */
  static final long BETWEEN_TRIALS_MILLIS = 1000;

  /** How many good answers end a probation. */
  private static final int PROBATION = 40;

  private volatile @Nullable Cause cause;
  private volatile long until = NEVER;

  /** When the trial that is under way lapses, in case it never ends. */
  private volatile long trialUntil = NEVER;

  private volatile long coldUntil = NEVER;
  private volatile boolean heldToSpeed;
  private volatile int probationLeft;
  private volatile long wellSince;
  private volatile long returnedAfter;
  private boolean trialIsEarly;
  private long count;
  private int repeats;

  boolean isOut() {
    return until != NEVER;
  }

  @Nullable Instant until() {
    long millis = until;
    return millis == NEVER ? null : Instant.ofEpochMilli(millis);
  }

  @Nullable Cause cause() {
    return cause;
  }

  synchronized long count() {
    return count;
  }

  /** Returns the serial of the last call from before the node came back. */
  long returnedAfter() {
    return returnedAfter;
  }

  boolean isOnProbation() {
    return probationLeft > 0;
  }

  /** Counts a good answer towards the probation. A race only makes that an answer longer. */
  void answeredWell(long startedAt) {
    int left = probationLeft;
    if (left > 0) {
      probationLeft = left - 1;
      wellSince = startedAt;
    }
  }

  /**
   * Returns whether the node's caches are too cold to judge its speed by. A trial is held to its
   * speed only if the node went for being slow, and not for ever: out of use, it cannot get warm.
   */
  boolean excusesSlowness(long now) {
    return isOut() ? !heldToSpeed : now < coldUntil;
  }

  /** Lets it pass its trial with a slow answer. */
  void waiveSpeed() {
    heldToSpeed = false;
  }

  void coldUntil(long millis) {
    coldUntil = millis;
  }

  /** Returns whether a trial has been let through, and has no verdict yet. */
  boolean isOnTrial() {
    return trialUntil != NEVER;
  }

  boolean isDue(long now) {
    return now >= until;
  }

  /** Returns whether requests must pass the node over, though it may be tried before its time. */
  boolean bars(long now, long openMillis, boolean early) {
    return isOut() && (now < trialUntil || (now - openMillis < until && !early));
  }

  synchronized void beginTrial(long now, HashingProperties.Ejection settings) {
    trialIsEarly = now < until;
    trialUntil = now + (trialIsEarly ? BETWEEN_TRIALS_MILLIS : settings.time().toMillis());
  }

  synchronized boolean isTrialEarly() {
    return trialIsEarly;
  }

  /** Ends a trial that settled nothing. The next comes no sooner than this. */
  synchronized void repeatTrial(long notBefore) {
    until = Math.max(until, notBefore);
    trialUntil = NEVER;
  }

  /** Takes a late answer. If the node went for its silence, as in a pause, its trial is due. */
  synchronized void spoke(long now) {
    Cause why = cause;
    if (why != null && why.verdict() == Verdict.SILENT) {
      until = Math.min(until, now);
    }
  }

  /** Ends the node's time, so that the next request is a trial. */
  synchronized void endTime(long now) {
    until = Math.min(until, now);
    trialUntil = NEVER;
  }

  /** Takes the node out, or keeps it out, and returns for how many milliseconds. */
  synchronized long begin(long now, HashingProperties.Ejection settings, Cause why) {
    long well = isOut() || isOnProbation() ? 0 : now - wellSince;
    while (repeats > 0 && well >= Backoff.millis(settings, repeats - 1)) {
      well -= Backoff.millis(settings, --repeats);
    }
    long millis = Backoff.millis(settings, repeats);
    boolean longest = repeats > 0 && millis == Backoff.millis(settings, repeats - 1);
    heldToSpeed =
        why.verdict() != Verdict.FAILING
            && (repeats == 0 || millis < settings.maxTime().toMillis());
    repeats += longest ? 0 : 1;
    count++;
    cause = why;
    until = now + millis;
    trialUntil = NEVER;
    return millis;
  }

  /** Brings the node back, after the call with this serial. */
  synchronized void end(long serial, long coldUntilMillis) {
    coldUntil = heldToSpeed ? NEVER : coldUntilMillis;
    returnedAfter = serial;
    probationLeft = PROBATION;
    until = NEVER;
    trialUntil = NEVER;
    cause = null;
  }

  /** Forgets the past of a node that is in. */
  synchronized void forget() {
    repeats = 0;
    probationLeft = 0;
    coldUntil = NEVER;
  }
}
