package dev.hashing.spring.internal.health;

import dev.hashing.spring.internal.health.evidence.Answers;
import dev.hashing.spring.internal.health.evidence.Attempt;
import dev.hashing.spring.internal.health.evidence.HealthLog;
import dev.hashing.spring.internal.health.evidence.Target;
import dev.hashing.spring.internal.health.evidence.Verdict;
import dev.hashing.spring.internal.health.opinion.SecondOpinions;
import dev.hashing.spring.internal.health.outlier.Outliers;
import dev.hashing.spring.internal.health.reachability.Dialler;
import dev.hashing.spring.internal.health.reachability.Reachability;
import dev.hashing.spring.internal.membership.Membership;
import dev.hashing.spring.internal.membership.PerNode;
import java.time.InstantSource;
import java.util.concurrent.atomic.AtomicIntegerArray;
import org.jspecify.annotations.Nullable;

/** Takes the verdicts of one service's calls to the three rules, which do not know each other. */
final class Monitor {
  final InstantSource clock;
  final Runnable onUnreachable;
  final Answers answers = new Answers();
  final Timers timers = new Timers();
  final AtomicIntegerArray totals = new AtomicIntegerArray(Load.GROUPS);
  final OutNodes out = new OutNodes();
  final Reachability reachability;
  final Outliers outliers;
  final SecondOpinions opinions;
  final PerNode<NodeHealth> nodes;

  /** The calls up to this serial began before a reset, and show nothing. */
  private volatile long forgotten;

  Monitor(String service, InstantSource clock, Dialler dialler, Runnable onUnreachable) {
    this.clock = clock;
    this.onUnreachable = onUnreachable;
    HealthLog log = new HealthLog(service);
    reachability = new Reachability(clock, dialler, answers, log, this::reachabilityChanged);
    outliers = new Outliers(clock, answers, log, this::update);
    opinions = new SecondOpinions(clock, answers);
    nodes = new PerNode<>(id -> new NodeHealth(id, new Load(totals), reachability, outliers));
  }

  private void reachabilityChanged(String id) {
    if (!reachability.isOut(id)) {
      outliers.restarted(id);
      nodes.of(id).noteLatest(false);
    }
    update(id);
  }

  private void update(String id) {
    synchronized (out) {
      NodeHealth node = nodes.of(id);
      boolean isOut = node.isOut();
      node.load().mark(Load.OUT, isOut);
      out.set(id, isOut);
    }
  }

  Attempt start(String id, Target target, long key, boolean retry) {
    return answers.start(id, target, key, retry, outliers.isOnTrial(id), clock.millis());
  }

  /** Returns whether a call, finished or not, has waited too long by {@code slow-factor}. */
  boolean isSlow(Attempt attempt, long waited) {
    Double factor = attempt.settings().slowFactor();
    return factor != null
        && answers.isSlow(attempt, waited, factor)
        && !outliers.excusesSlowness(attempt.id());
  }

  private boolean counts(Attempt attempt) {
    return attempt.settings().enabled() && attempt.serial() > forgotten;
  }

  /** Takes the verdict of a call that was judged slow before it. */
  void endedSlowly(Attempt attempt, Verdict verdict) {
    if (counts(attempt)) {
      outliers.endedSlowly(attempt, verdict);
    }
  }

  /** Takes a call's verdict. Its status is 0 if it had none. */
  void judge(Attempt attempt, Verdict verdict, int status, long waited) {
    if (!counts(attempt)) {
      return;
    }
    if (attempt.trial()) {
      outliers.tried(attempt, verdict, opinions.failsElsewhere(attempt.key(), attempt.id()));
    }
    switch (verdict) {
      case NONE -> {}
      case UNREACHABLE ->
          reachability.failed(attempt, () -> judge(attempt, Verdict.FAILING, status, waited));
      case GOOD -> {
        boolean hot = answers.answeredWell(attempt);
        answers.took(attempt, status, waited, hot);
        reachability.reached(attempt);
        outliers.good(attempt, hot);
        opinions.good(attempt);
      }
      case FAILING, SLOW, SILENT, UNANSWERED -> {
        if (verdict == Verdict.SLOW) {
          answers.took(attempt, status, waited, true);
        }
        // A call that got no answer may still have been waiting for its connection.
        if (status != 0) {
          reachability.reached(attempt);
        }
        answers.failed(attempt, verdict);
        outliers.bad(attempt, verdict);
        opinions.bad(attempt, verdict, status);
      }
    }
  }

  void changed(@Nullable Membership before, Membership after) {
    nodes.follow(after);
    answers.follow(after);
    reachability.changed(after);
    outliers.changed(before, after);
    out.keepOnly(nodes::has);
    if (!after.settings().properties().ejection().enabled()) {
      reset();
    }
  }

  void reset() {
    forgotten = answers.latest();
    reachability.reset();
    outliers.reset();
    opinions.reset();
    answers.reset();
  }
}
