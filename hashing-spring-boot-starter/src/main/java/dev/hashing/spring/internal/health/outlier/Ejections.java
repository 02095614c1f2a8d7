package dev.hashing.spring.internal.health.outlier;

import static dev.hashing.spring.internal.health.outlier.Ejection.BETWEEN_TRIALS_MILLIS;
import static java.util.Objects.requireNonNull;

import dev.hashing.Node;
import dev.hashing.spring.internal.config.HashingProperties;
import dev.hashing.spring.internal.health.evidence.Answers;
import dev.hashing.spring.internal.health.evidence.Attempt;
import dev.hashing.spring.internal.health.evidence.Cause;
import dev.hashing.spring.internal.health.evidence.HealthLog;
import dev.hashing.spring.internal.health.evidence.Target;
import dev.hashing.spring.internal.health.evidence.Verdict;
import dev.hashing.spring.internal.membership.Membership;
import dev.hashing.spring.internal.membership.PerNode;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The outliers of one service that are out. It keeps them within the limit, and runs trials. */
final class Ejections {
  /** How long a node that has joined or come back is not judged slow, unless it warms up longer. */
  private static final long COLD_MILLIS = 30_000;

  private final InstantSource clock;
  private final Answers answers;
  private final HealthLog log;
  private final Consumer<String> onChange;
  private final PerNode<Ejection> nodes = new PerNode<>(id -> new Ejection());

  /** The nodes that count towards the limit, as those that have left or are drained do not. */
  private final Set<String> counted = new LinkedHashSet<>();

  private Predicate<String> isWeighted = id -> true;
  private long changedAfter;

  /** Until when an early trial is wanted, and when one may next be taken. */
  private volatile long earlyUntil = Long.MIN_VALUE;

  private volatile long earlyFrom = Long.MIN_VALUE;

  /** Until when a node that does worse than answer slowly waits for a place. */
  private long slowWillDoUntil = Long.MIN_VALUE;

  private boolean limitIsLogged;

  Ejections(InstantSource clock, Answers answers, HealthLog log, Consumer<String> onChange) {
    this.clock = clock;
    this.answers = answers;
    this.log = log;
    this.onChange = onChange;
  }

  Ejection of(String id) {
    return nodes.of(id);
  }

  boolean bars(String id, long openMillis) {
    Ejection node = of(id);
    return node.isOut() && bars(node, clock.millis(), openMillis);
  }

  private boolean bars(Ejection node, long now, long openMillis) {
    return node.bars(now, openMillis, now >= earlyFrom && now < earlyUntil);
  }

  boolean admit(String id, HashingProperties.Ejection settings) {
    Ejection node = of(id);
    return !node.isOut() || takeTrial(node, settings);
  }

  private synchronized boolean takeTrial(Ejection node, HashingProperties.Ejection settings) {
    long now = clock.millis();
    if (bars(node, now, 0)) {
      return false;
    }
    if (node.isOut()) {
      if (!node.isDue(now)) {
        earlyFrom = now + BETWEEN_TRIALS_MILLIS;
        earlyUntil = Long.MIN_VALUE;
      }
      if (now < slowWillDoUntil) {
        node.waiveSpeed();
      }
      node.beginTrial(now, settings);
    }
    return true;
  }

  /** Lets the next request that meets an ejected node try it, though not twice in a second. */
  void wantEarlyTrial(HashingProperties.Ejection settings) {
    earlyUntil = clock.millis() + Math.max(BETWEEN_TRIALS_MILLIS, settings.time().toMillis());
  }

  /** Ejects an attempt's node, unless it is out or too many are. Returns whether it did. */
  synchronized boolean eject(Attempt attempt, Cause cause) {
    // A node that has left since the call began would never get the trial that frees its place.
    boolean hasLeft = attempt.serial() <= changedAfter && !isWeighted.test(attempt.id());
    if (hasLeft || of(attempt.id()).isOut()) {
      return false;
    }
    if (counted.size() >= mostOut(attempt.target())) {
      waitForAPlace(attempt, cause);
      return false;
    }
    earlyUntil = Long.MIN_VALUE;
    slowWillDoUntil = Long.MIN_VALUE;
    limitIsLogged = false;
    counted.add(attempt.id());
    keepOut(attempt, cause);
    onChange.accept(attempt.id());
    return true;
  }

  /**
   * Returns whether a node's calls fare so badly that a trial of another is worth its risk. Under
   * slow-factor, those that hang, or fail late, are found slow first.
   */
  boolean isWorseThanSlow(Attempt attempt, Verdict verdict) {
    long longAgo = clock.millis() - attempt.settings().time().toMillis();
    return verdict != Verdict.SLOW || attempt.node().owesAnAnswerSince(longAgo);
  }

  private void waitForAPlace(Attempt attempt, Cause cause) {
    if (isWorseThanSlow(attempt, cause.verdict())) {
      wantEarlyTrial(attempt.settings());
      slowWillDoUntil = earlyUntil;
    }
    if (!limitIsLogged) {
      limitIsLogged = true;
      log.warn(
          "node '%s' stays in use, since ejection.max-percent allows no more out, though %s"
              .formatted(attempt.id(), cause.evidence()));
    }
  }

  private static int mostOut(Target fleet) {
    int percent = fleet.settings().ejection().maxPercent();
    // However large the preferred zone is, its keys must be able to leave it.
    int most = Math.max(Math.max(1, fleet.zone()), fleet.nodes() * percent / 100);
    return Math.max(0, Math.min(fleet.nodes() - 1, most));
  }

  private void keepOut(Attempt attempt, Cause cause) {
    long millis = of(attempt.id()).begin(clock.millis(), attempt.settings(), cause);
    log.ejected(attempt.id(), "for " + millis + " ms", cause);
  }

  /**
   * Takes the verdict of a trial, and returns whether the node is back.
   *
   * @param excused whether a failure may be the key's own
   */
  synchronized boolean tried(Attempt attempt, Verdict verdict, boolean excused) {
    Ejection node = of(attempt.id());
    // A good answer counts even if it is so late that its trial has been given up.
    boolean passed =
        verdict == Verdict.GOOD && node.isOut() && attempt.serial() > node.returnedAfter();
    if (!passed && !node.isOnTrial()) {
      return false;
    }
    if (verdict == Verdict.GOOD) {
      readmit(attempt.id());
    } else if (verdict == Verdict.NONE || node.isTrialEarly()) {
      node.repeatTrial(clock.millis());
    } else if (excused || verdict == Verdict.UNANSWERED || verdict == Verdict.UNREACHABLE) {
      node.repeatTrial(clock.millis() + BETWEEN_TRIALS_MILLIS);
    } else {
      keepOut(attempt, new Cause(verdict, "its trial request " + verdict.inWords(false)));
    }
    return !node.isOut();
  }

  private void readmit(String id) {
    of(id).end(answers.latest(), clock.millis() + COLD_MILLIS);
    counted.remove(id);
    log.back(id);
    onChange.accept(id);
  }

  /** Takes a node that is a new process, or may be. It is cold, and its trial is due. */
  synchronized void restarted(String id, long warmUpMillis) {
    Ejection node = of(id);
    node.coldUntil(clock.millis() + Math.max(COLD_MILLIS, warmUpMillis));
    node.endTime(clock.millis());
  }

  /** Takes a new membership, and brings back the nodes that are due first if too many are out. */
  synchronized void changed(@Nullable Membership before, Membership after) {
    nodes.follow(after);
    isWeighted = after::isWeighted;
    changedAfter = answers.latest();
    Duration warmUp = after.settings().properties().warmUp();
    counted.clear();
    for (Node node : after.weighted()) {
      String id = node.id();
      if (before != null && !after.keeps(before, id)) {
        restarted(id, warmUp == null ? 0 : warmUp.toMillis());
      }
      if (of(id).isOut()) {
        counted.add(id);
      }
    }
    List<String> dueFirst =
        counted.stream()
            .sorted(Comparator.comparing(id -> requireNonNull(of(id).until())))
            .toList();
    int tooMany = Math.max(0, dueFirst.size() - mostOut(Target.of(null, after)));
    dueFirst.subList(0, tooMany).forEach(this::readmit);
  }

  /** Brings every node back, with no past but its count of ejections. */
  synchronized void reset() {
    nodes.forEach(
        (id, node) -> {
          if (node.isOut()) {
            readmit(id);
          }
          node.forget();
        });
    earlyUntil = Long.MIN_VALUE;
    earlyFrom = Long.MIN_VALUE;
    slowWillDoUntil = Long.MIN_VALUE;
  }
}
