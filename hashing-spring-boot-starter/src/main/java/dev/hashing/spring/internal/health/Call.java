package dev.hashing.spring.internal.health;

import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * One attempt of a request, from the choice of its node to the last byte of its answer. A client's
 * adapter says what happens, and the call works out what that shows of the node. It counts as load
 * until it ends, which it does exactly once: whatever is reported after that is ignored.
 */
public final class Call {
  private static final long NEVER = Long.MIN_VALUE;

  /** A stream that has been open this long speaks well of its node, though it has not ended. */
  private static final long STREAM_MILLIS = 3000;

  /** A caller that keeps the node waiting this long may itself have caused a time-out. */
  private static final long STALL_MILLIS = 250;

  /** How far the call has been judged. A stream that seemed good can still be cut. */
  private enum Judged {
    NOT_YET,
    GOOD_SO_FAR,
    FINALLY
  }

  private final Health health;
  private final Attempt attempt;
  private final AtomicReference<@Nullable End> ended = new AtomicReference<>();
  private final AtomicReference<Judged> judged = new AtomicReference<>(Judged.NOT_YET);
  private volatile int status;
  private volatile long waitingSince;
  private volatile long headersAt = NEVER;
  private volatile long awaitingCallerSince = NEVER;
  private volatile boolean stalledByCaller;
  private volatile boolean watched = true;

  Call(Health health, Attempt attempt) {
    this.health = health;
    this.attempt = attempt;
    this.waitingSince = attempt.startedAt();
  }

  Attempt attempt() {
    return attempt;
  }

  /** Returns how long the node has had the whole request without beginning its answer. */
  long waited() {
    long answeredAt = headersAt;
    if (answeredAt != NEVER) {
      return Math.max(0, answeredAt - waitingSince);
    }
    return awaitingCallerSince != NEVER ? 0 : health.now() - waitingSince;
  }

  /** Says whether a hook is sure to report the end. If none is, the call expires when left idle. */
  public void watched(boolean sure) {
    watched = sure;
  }

  /** Says whether all now waits for the caller: to send more of its body, or to read more. */
  public void awaitingCaller(boolean waiting) {
    if (waiting != (awaitingCallerSince != NEVER)) {
      long now = health.now();
      stalledByCaller = isStalledByCaller(now);
      waitingSince = headersAt == NEVER ? now : waitingSince;
      awaitingCallerSince = waiting ? now : NEVER;
    }
  }

  /**
   * Says that the caller's body could not be read, so that what follows is no fault of the node.
   */
  public void uploadFailed() {
    judge(Verdict.NONE);
  }

  /** Says that the node has begun its answer. */
  public void headers(int answerStatus) {
    if (headersAt != NEVER || hasEnded()) {
      return;
    }
    long now = health.now();
    waitingSince = awaitingCallerSince == NEVER ? waitingSince : now;
    status = answerStatus;
    headersAt = now;
    if (isFailure(answerStatus)) {
      judge(isStalledByCaller(now) ? Verdict.NONE : Verdict.FAILING);
    } else if (health.blame().isSlow(this)) {
      judge(Verdict.SLOW);
    }
  }

  /** Says that the node has accepted a WebSocket, which stays as load until it closes. */
  public void upgraded() {
    headers(101);
    judge(Verdict.GOOD);
  }

  /** Returns the status of the answer, or 0 if there is none yet. */
  public int status() {
    return status;
  }

  /** Returns how the call ended, or null if it has not. */
  public @Nullable End howItEnded() {
    return ended.get();
  }

  /** Returns whether the service counts an answer with this status as a failure. */
  public boolean isFailure(int answerStatus) {
    return attempt.settings().statuses().contains(answerStatus);
  }

  public boolean hasEnded() {
    return ended.get() != null;
  }

  /** Ends the call, unless it has ended. */
  public void end(End end) {
    if (ended.compareAndSet(null, end)) {
      try {
        judge(verdict(end));
      } finally {
        health.ended(attempt, end);
      }
    }
  }

  /** Starts another call to the same node, for a retry that Spring sends without a new choice. */
  public Call again() {
    return health.again(attempt);
  }

  private Verdict verdict(End end) {
    boolean uploading = headersAt == NEVER && awaitingCallerSince != NEVER;
    return switch (end) {
      case ANSWERED -> Verdict.GOOD;
      case UNREACHABLE -> Verdict.UNREACHABLE;
      case FAILED -> uploading || isStalledByCaller(health.now()) ? Verdict.NONE : Verdict.FAILING;
      case ABANDONED ->
          headersAt == NEVER && health.blame().wasAbandonedLate(this) ? Verdict.SLOW : Verdict.NONE;
      case CALLERS_OWN -> Verdict.NONE;
    };
  }

  private boolean isStalledByCaller(long now) {
    long since = awaitingCallerSince;
    return stalledByCaller || (since != NEVER && now - since >= STALL_MILLIS);
  }

  private void judge(Verdict verdict) {
    Judged before = judged.getAndSet(Judged.FINALLY);
    if (before == Judged.NOT_YET || (before == Judged.GOOD_SO_FAR && verdict == Verdict.FAILING)) {
      health.blame().judge(this, verdict);
    }
  }

  /** Judges what the passing of time shows, and returns whether to look again later. */
  boolean review(long now) {
    if (hasEnded()) {
      return false;
    }
    long answeredAt = headersAt;
    long idleSince = answeredAt == NEVER ? attempt.startedAt() : awaitingCallerSince;
    long expiry = attempt.fleet().settings().properties().inFlightExpiry().toMillis();
    if (!watched && idleSince != NEVER && now - idleSince >= expiry) {
      end(End.CALLERS_OWN);
      return false;
    }
    // A call that no hook watches may have been cancelled long ago.
    if (answeredAt == NEVER && watched && health.blame().isSlow(this)) {
      judge(Verdict.SLOW);
    }
    if (answeredAt == NEVER || now - answeredAt < STREAM_MILLIS) {
      return true;
    }
    if (judged.compareAndSet(Judged.NOT_YET, Judged.GOOD_SO_FAR)) {
      health.blame().judge(this, Verdict.GOOD);
    }
    return !watched;
  }
}
