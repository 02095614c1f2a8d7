package dev.hashing.spring.internal.health;

import static java.util.Objects.requireNonNull;

import dev.hashing.spring.internal.health.evidence.Attempt;
import dev.hashing.spring.internal.health.evidence.Target;
import dev.hashing.spring.internal.health.evidence.Verdict;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.AtomicReferenceFieldUpdater;
import org.jspecify.annotations.Nullable;

/**
 * One attempt of a request, from the choice of its node to the last byte of its answer. A client's
 * adapter says what happens, and the call works out what that shows of the node. It counts as load
 * until it ends, which it does exactly once: whatever is reported after that is ignored.
 */
public final class Call extends Timers.Task {
  private static final long NEVER = Long.MIN_VALUE;

  /** After this long an open stream is good, and a call that still waits may show a hang. */
  private static final long OPEN_MILLIS = 3000;

  /**
   * How many times the peers' usual and longest waits such a call must last, since polls wait too.
   */
  private static final double OVERDUE_FACTOR = 2;

  /** A caller that keeps the node waiting this long may itself have caused a time-out. */
  private static final long STALL_MILLIS = 250;

  /**
   * How far the call has been judged. A stream that seemed good can still be cut, and a call that
   * met silence can still be answered.
   */
  private enum Judged {
    NOT_YET,
    SILENT_SO_FAR,
    GOOD_SO_FAR,
    FINALLY
  }

  private static final AtomicReferenceFieldUpdater<Call, @Nullable End> ENDED =
      AtomicReferenceFieldUpdater.newUpdater(Call.class, End.class, "ended");

  private final Monitor monitor;
  private final NodeHealth node;
  private final Attempt attempt;
  private final AtomicReference<Judged> judged = new AtomicReference<>(Judged.NOT_YET);
  private volatile @Nullable End ended;
  private volatile int status;
  private volatile long waitingSince;
  private volatile long headersAt = NEVER;
  private volatile long awaitingCallerSince = NEVER;
  private volatile boolean stalledByCaller;
  private volatile boolean watched = true;
  private volatile boolean slow;

  private Call(Monitor monitor, NodeHealth node, Attempt attempt) {
    this.monitor = monitor;
    this.node = node;
    this.attempt = attempt;
    this.waitingSince = attempt.startedAt();
  }

  /** Starts a call, or returns null if the node has {@code bound} calls in flight already. */
  static @Nullable Call start(
      Monitor monitor, String id, Target target, long key, boolean retry, int bound) {
    NodeHealth node = monitor.nodes.of(id);
    Load load = node.load();
    load.mark(Load.PREFERRED, target.isPreferred());
    if (!load.take(bound)) {
      return null;
    }
    Call call = new Call(monitor, node, monitor.start(id, target, key, retry));
    monitor.timers.add(call);
    return call;
  }

  /** Returns how long the node has had the whole request without beginning its answer. */
  private long waited() {
    long answeredAt = headersAt;
    if (answeredAt != NEVER) {
      return Math.max(0, answeredAt - waitingSince);
    }
    return awaitingCallerSince != NEVER ? 0 : monitor.clock.millis() - waitingSince;
  }

  /** Returns its wait, or 0 if that may be a hang, and so shows nothing of what is ordinary. */
  private long ordinaryWait(long now) {
    if (headersAt != NEVER) {
      return waited();
    }
    return hasEnded() || awaitingCallerSince != NEVER || !attempt.nodeHasAnsweredSince()
        ? 0
        : now - waitingSince;
  }

  /** Says whether a hook is sure to report the end. If none is, the call expires when left idle. */
  public void watched(boolean sure) {
    watched = sure;
  }

  /** Says whether all now waits for the caller: to send more of its body, or to read more. */
  public void awaitingCaller(boolean waiting) {
    if (waiting != (awaitingCallerSince != NEVER)) {
      long now = monitor.clock.millis();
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
    long now = monitor.clock.millis();
    waitingSince = awaitingCallerSince == NEVER ? waitingSince : now;
    status = answerStatus;
    headersAt = now;
    node.noteLatest(isFailure(answerStatus));
    monitor.answers.answered(attempt, isFailure(answerStatus));
    if (isFailure(answerStatus)) {
      judge(isStalledByCaller(now) ? Verdict.NONE : Verdict.FAILING);
    } else {
      judgeSpeed();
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
    return ended;
  }

  /** Returns whether the service counts an answer with this status as a failure. */
  public boolean isFailure(int answerStatus) {
    return answerStatus >= 400 && attempt.settings().statuses().contains(answerStatus);
  }

  public boolean hasEnded() {
    return ended != null;
  }

  /** Ends the call, unless it has ended. */
  public void end(End end) {
    if (ENDED.compareAndSet(this, null, end)) {
      try {
        judge(verdict(end));
      } finally {
        node.load().release();
      }
      if (status == 0 && (end == End.FAILED || end == End.UNREACHABLE)) {
        node.noteLatest(true);
      }
      if (end == End.UNREACHABLE) {
        monitor.onUnreachable.run();
      }
    }
  }

  /** Starts another call to the same node, for a retry that Spring sends without a new choice. */
  public Call again() {
    return requireNonNull(
        start(monitor, attempt.id(), attempt.target(), attempt.key(), true, Integer.MAX_VALUE));
  }

  private Verdict verdict(End end) {
    boolean uploading = headersAt == NEVER && awaitingCallerSince != NEVER;
    return switch (end) {
      case ANSWERED -> Verdict.GOOD;
      case UNREACHABLE -> Verdict.UNREACHABLE;
      case FAILED ->
          uploading || isStalledByCaller(monitor.clock.millis()) ? Verdict.NONE : Verdict.FAILING;
      case ABANDONED ->
          headersAt == NEVER ? monitor.answers.silence(attempt, waited(), 1) : Verdict.NONE;
      case CALLERS_OWN -> Verdict.NONE;
    };
  }

  private boolean isStalledByCaller(long now) {
    long since = awaitingCallerSince;
    return stalledByCaller || (since != NEVER && now - since >= STALL_MILLIS);
  }

  private void judge(Verdict verdict) {
    Judged before = judged.getAndSet(Judged.FINALLY);
    if (before == Judged.NOT_YET
        || (before == Judged.SILENT_SO_FAR && verdict == Verdict.GOOD)
        || (before == Judged.GOOD_SO_FAR && verdict == Verdict.FAILING)) {
      report(verdict);
    }
  }

  private void judgeSpeed() {
    if (!slow && monitor.isSlow(attempt, waited()) && becomesSlow()) {
      monitor.judge(attempt, Verdict.SLOW, status, waited());
    }
  }

  private synchronized boolean becomesSlow() {
    boolean first = !slow && judged.get() == Judged.NOT_YET;
    slow |= first;
    return first;
  }

  private void report(Verdict verdict) {
    if (slow && verdict != Verdict.UNREACHABLE) {
      monitor.endedSlowly(attempt, verdict);
    } else {
      monitor.judge(attempt, verdict, status, waited());
    }
  }

  /** Judges what the passing of time shows, and returns when to look again. */
  @Override
  long review(long now) {
    if (hasEnded()) {
      return Timers.NEVER;
    }
    long answeredAt = headersAt;
    long idleSince = answeredAt == NEVER ? attempt.startedAt() : awaitingCallerSince;
    long expiry = attempt.target().settings().inFlightExpiry().toMillis();
    long expiresAt = (idleSince == NEVER ? now : idleSince) + expiry;
    if (!watched && now >= expiresAt) {
      end(End.CALLERS_OWN);
      return Timers.NEVER;
    }
    long ripeAt = (answeredAt == NEVER ? waitingSince : answeredAt) + OPEN_MILLIS;
    if (answeredAt == NEVER) {
      reviewWait(now);
    } else if (now >= ripeAt) {
      if (judged.compareAndSet(Judged.NOT_YET, Judged.GOOD_SO_FAR)
          || judged.compareAndSet(Judged.SILENT_SO_FAR, Judged.GOOD_SO_FAR)) {
        report(Verdict.GOOD);
      }
      if (watched) {
        return Timers.NEVER;
      }
    }
    // The looks grow rarer with age, so that a long call costs only a few.
    long age = now - attempt.startedAt();
    boolean timed = answeredAt == NEVER && attempt.settings().slowFactor() != null;
    long next = now + Math.max(Timers.TICK_MILLIS, timed ? age / 4 : age);
    return Math.min(next, Math.min(ahead(ripeAt, now), ahead(expiresAt, now)));
  }

  private static long ahead(long moment, long now) {
    return moment > now ? moment : Timers.NEVER;
  }

  private void reviewWait(long now) {
    // A call that no hook watches may have been cancelled long ago.
    if (!watched) {
      return;
    }
    long waited = waited();
    monitor.answers.waiting(attempt, this::ordinaryWait, now);
    if (judged.get() != Judged.NOT_YET) {
      return;
    }
    judgeSpeed();
    if (waited >= OPEN_MILLIS
        && waited > OVERDUE_FACTOR * monitor.answers.peersLongestWait(attempt, now)) {
      Verdict silence = monitor.answers.silence(attempt, waited, OVERDUE_FACTOR);
      if (silence != Verdict.NONE && judged.compareAndSet(Judged.NOT_YET, Judged.SILENT_SO_FAR)) {
        report(silence);
      }
    }
  }
}
