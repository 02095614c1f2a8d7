package dev.hashing.spring.internal.health.outlier;

import dev.hashing.spring.internal.config.HashingProperties;
import dev.hashing.spring.internal.health.evidence.Answers;
import dev.hashing.spring.internal.health.evidence.Attempt;
import dev.hashing.spring.internal.health.evidence.Cause;
import dev.hashing.spring.internal.health.evidence.HealthLog;
import dev.hashing.spring.internal.health.evidence.Verdict;
import dev.hashing.spring.internal.membership.Membership;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Ejects the nodes that fail far more keys than their peers do. That is the only way to eject a
 * node that can be reached. {@link Tally} finds them, {@link Ejections} keeps them out, and {@link
 * Overload} undoes an ejection that does not help.
 *
 * <p>Votes are counted twice, with and without slowness, and either count can eject a node. In a
 * single count, the slow calls that every node has would excuse the failures of one.
 *
 * <p>When all the nodes in use are failing, none is an outlier among them, so it looks further:
 * ejected nodes get early trials, and half of a preferred zone's keys try the other zones, which
 * then stand as its nodes' peers.
 */
public final class Outliers {
  /** The failures that stand for {@code ejection.failures} while a node is on probation. */
  private static final int FAILURES_ON_PROBATION = 2;

  private final InstantSource clock;
  private final Answers answers;
  private final FailureRun zoneRun = new FailureRun();
  private final FailureRun othersRun = new FailureRun();

  /** The calls as they ended, however slowly. */
  private final Ballot byFailures = new Ballot();

  /** The same calls, with a slow one as a bad vote. */
  private final Ballot bySpeed = new Ballot();

  private final Ejections ejections;
  private final Overload overload;

  /** Takes what to tell of each node that goes or comes back. */
  public Outliers(InstantSource clock, Answers answers, HealthLog log, Consumer<String> onChange) {
    this.clock = clock;
    this.answers = answers;
    ejections = new Ejections(clock, answers, log, onChange);
    overload = new Overload(bySpeed.pool, log);
  }

  public boolean isOut(String id) {
    return ejections.of(id).isOut();
  }

  /** Returns whether the node is out, and no trial of it has been open for so long. */
  public boolean bars(String id, long openMillis) {
    return ejections.bars(id, openMillis);
  }

  /** Lets a request through, unless the node is out and another has taken its trial. */
  public boolean admit(String id, HashingProperties.Ejection settings) {
    return ejections.admit(id, settings);
  }

  /** Returns whether a call to the node that starts now is its trial. */
  public boolean isOnTrial(String id) {
    return ejections.of(id).isOnTrial();
  }

  /** Returns whether every node in the preferred zone that is not ejected seems to be failing. */
  public boolean isZoneFailing() {
    return !zoneRun.isOver() && clock.millis() < zoneRun.failingUntil();
  }

  /** Returns whether the node's caches are too cold to judge its speed by, or it has a queue. */
  public boolean excusesSlowness(String id) {
    long now = clock.millis();
    return ejections.of(id).excusesSlowness(now) || overload.isOn(now);
  }

  /** Returns when the node's trial is due, or null if it is not out. */
  public @Nullable Instant trialAt(String id) {
    return ejections.of(id).until();
  }

  public @Nullable Cause cause(String id) {
    return ejections.of(id).cause();
  }

  /** Returns how often the node has been ejected. */
  public long count(String id) {
    return ejections.of(id).count();
  }

  /** Returns a warning while the service looks overloaded. */
  public Optional<String> warning() {
    return overload.warning(clock.millis());
  }

  /** Counts a good call. A hot key is one that the node has only just answered. */
  public void good(Attempt attempt, boolean hot) {
    byFailures.good(attempt, hot);
    bySpeed.good(attempt, hot);
    Ejection node = ejections.of(attempt.id());
    node.answeredWell(attempt.startedAt());
    if (node.isOut()) {
      node.spoke(clock.millis());
    }
    runOf(attempt).good(attempt);
  }

  /** Counts a call that failed, was slow or met silence. */
  public void bad(Attempt attempt, Verdict verdict) {
    bad(
        attempt,
        verdict,
        verdict == Verdict.SLOW ? List.of(bySpeed) : List.of(bySpeed, byFailures));
  }

  /** Counts the end of a call that has been counted as slow. */
  public void endedSlowly(Attempt attempt, Verdict verdict) {
    if (verdict == Verdict.GOOD) {
      byFailures.good(attempt, false);
    } else if (verdict == Verdict.FAILING || verdict == Verdict.SILENT) {
      bad(attempt, verdict, List.of(byFailures));
    }
  }

  private void bad(Attempt attempt, Verdict verdict, List<Ballot> ballots) {
    String id = attempt.id();
    Ejection node = ejections.of(id);
    long since = Math.max(node.returnedAfter(), overload.undoneAfter());
    if (node.isOut() || attempt.serial() <= since) {
      return;
    }
    long now = clock.millis();
    boolean allFailing = runOf(attempt).bad(attempt, now);
    if (allFailing && ejections.isWorseThanSlow(attempt, verdict)) {
      ejections.wantEarlyTrial(attempt.settings());
    }
    // The nodes that took an ejected one's keys need a while to work off their queues.
    if (verdict == Verdict.UNANSWERED
        || (verdict == Verdict.SILENT && overload.hasJustUndone(attempt, now))) {
      return;
    }
    int failures = attempt.settings().failures();
    double excused = overload.excused(id, now);
    Tally.Terms terms =
        new Tally.Terms(
            node.isOnProbation() && excused == 0
                ? Math.min(failures, FAILURES_ON_PROBATION)
                : failures,
            excused,
            allFailing && attempt.target().isInZone(),
            since);
    boolean alarmed = false;
    Cause cause = null;
    for (Ballot ballot : ballots) {
      if (ballot.bad(attempt, verdict, terms) && ballot.equals(bySpeed)) {
        alarmed = overload.badVote(attempt, now);
      }
      cause = cause == null ? ballot.of(id).cause(attempt, terms) : cause;
    }
    // While the last ejection seems to do harm, another would only do more.
    if (cause != null && !overload.isAlarmed(now) && ejections.eject(attempt, cause)) {
      Finding finding = bySpeed.of(id).finding();
      byFailures.of(id).withdrawVotes();
      bySpeed.of(id).withdrawVotes();
      overload.ejected(attempt, finding, now);
    }
    if (alarmed) {
      ejections.wantEarlyTrial(attempt.settings());
    }
  }

  private FailureRun runOf(Attempt attempt) {
    return attempt.target().isInZone() ? zoneRun : othersRun;
  }

  /**
   * Takes the verdict of a trial.
   *
   * @param excused whether its key fails on other nodes too, so that a failure proves nothing
   */
  public void tried(Attempt attempt, Verdict verdict, boolean excused) {
    boolean early = ejections.of(attempt.id()).isTrialEarly();
    if (ejections.tried(attempt, verdict, excused)) {
      overload.returned(attempt.id(), early, answers.latest(), clock.millis());
    } else if (verdict != Verdict.NONE) {
      overload.stayedOut();
    }
  }

  /** Takes a node that can be reached again, and so has probably restarted. */
  public void restarted(String id) {
    ejections.restarted(id, 0);
  }

  /** Takes a new membership. */
  public void changed(@Nullable Membership before, Membership after) {
    byFailures.follow(after);
    bySpeed.follow(after);
    ejections.changed(before, after);
    overload.keepOnly(after.ids());
  }

  /** Brings every node back, and forgets every vote. */
  public void reset() {
    ejections.reset();
    overload.reset();
    zoneRun.clear();
    othersRun.clear();
    byFailures.clear();
    bySpeed.clear();
  }
}
