package dev.hashing.spring.internal.health;

import dev.hashing.spring.internal.membership.Membership;
import java.time.InstantSource;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The keys of one service that keep failing, in a table of fixed size. {@link Blame} says why. */
final class SecondOpinions {
  private static final int SLOTS = 4096;

  /** How many other nodes must fail a key before it is the key's fault. */
  private static final int WITNESSES = 2;

  /** Up to this rate of errors at large, {@code ejection.failures} in a row are no chance. */
  private static final double QUIET = 0.016;

  private final AtomicReferenceArray<@Nullable Suspect> suspects =
      new AtomicReferenceArray<>(SLOTS);
  private final Ejections ejections;
  private final Latest failures = new Latest();
  private final LongAdder answers = new LongAdder();

  /** How often a key fails whose last answer was good. Guarded by itself, with the next. */
  private final Rate noise = new Rate(200);

  private long answersSeen;

  /** When all nodes seem to fail, one key at a time looks for one that does not. */
  private volatile @Nullable Suspect scout;

  SecondOpinions(Ejections ejections) {
    this.ejections = ejections;
  }

  private static int slot(long key) {
    return (int) (key >>> 32) & (SLOTS - 1);
  }

  private @Nullable Suspect find(long key) {
    Suspect suspect = suspects.get(slot(key));
    return suspect != null && suspect.first().key() == key ? suspect : null;
  }

  /** Returns whether the key must pass this node over. */
  boolean avoids(long key, Supplier<NodeHealth> node, InstantSource clock) {
    Suspect suspect = find(key);
    return suspect != null && suspect.avoids(node.get(), clock.millis());
  }

  /** Returns whether the key's last answer was a failure on another node too. */
  boolean failsElsewhere(Attempt attempt, long now) {
    Suspect suspect = find(attempt.key());
    return suspect != null && suspect.isOpen(now) && suspect.failsBesides(attempt.node());
  }

  void good(Call call, long now) {
    answers.increment();
    Attempt attempt = call.attempt();
    Suspect suspect = find(attempt.key());
    if (suspect == null || !suspect.isOpen(now)) {
      return;
    }
    synchronized (suspect) {
      if (suspect.isOf(attempt.node())) {
        suspect.enter(Suspect.Stage.CLEARED, now);
      } else if (suspect.isAt(Suspect.Stage.ASKING, now)) {
        hear(suspect, call, now);
      } else if (suspect.isMoved(now) || attempt.retry()) {
        suspect.answeredElsewhere();
      } else {
        suspect.enter(Suspect.Stage.CLEARED, now);
      }
    }
  }

  /** Takes another node's good answer as the second opinion. */
  private void hear(Suspect suspect, Call call, long now) {
    if (suspect.isNoFaster(call)) {
      failOn(call.attempt().node(), suspect, now);
      return;
    }
    Cause cause = suspect.cause();
    if (cause != null && ejections.eject(suspect.first(), cause)) {
      suspects.compareAndSet(slot(suspect.first().key()), suspect, null);
      countNoise(-1);
    } else {
      suspect.stayAwayOrReturn(now);
    }
  }

  void bad(Call call, Verdict verdict, long now) {
    Attempt attempt = call.attempt();
    failures.note(attempt);
    if (attempt.key() == Health.NO_KEY) {
      return;
    }
    Suspect suspect = suspectOf(attempt, now);
    synchronized (suspect) {
      if (!suspect.isOf(attempt.node())) {
        failOn(attempt.node(), suspect, now);
      } else if (suspect.isCounting(attempt, now)
          && isBeyondChance(suspect.extend(call, verdict), attempt)) {
        ask(suspect, attempt, now);
      }
    }
  }

  /** Returns the key's record, or starts one. A key that is being dealt with keeps its slot. */
  private Suspect suspectOf(Attempt attempt, long now) {
    Suspect known = find(attempt.key());
    if (known != null
        && known.isOpen(now)
        && (known.isOf(attempt.node())
            || attempt.retry()
            || !known.isAt(Suspect.Stage.COUNTING, now))) {
      return known;
    }
    Suspect started = new Suspect(attempt, known, now);
    Suspect holder = suspects.get(slot(attempt.key()));
    if (holder == null || !holder.isBeingDealtWith(now)) {
      suspects.compareAndSet(slot(attempt.key()), holder, started);
    }
    countNoise(1);
    return started;
  }

  private void ask(Suspect suspect, Attempt attempt, long now) {
    long since = suspect.first().serial();
    boolean alone =
        attempt.peerWasWellSince(since) || failures.serialBesides(attempt.node()) < since;
    Suspect scouting = scout;
    if (alone || scouting == null || !scouting.isAt(Suspect.Stage.ASKING, now)) {
      scout = alone ? scouting : suspect;
      suspect.ask(alone, now);
    }
  }

  private static void failOn(NodeHealth other, Suspect suspect, long now) {
    if (suspect.failOn(other) >= WITNESSES && suspect.isMoved(now)) {
      suspect.enter(Suspect.Stage.BLAMED, now);
    }
  }

  /** Where errors are common, a streak must be longer to be as unlikely. */
  private boolean isBeyondChance(int streak, Attempt attempt) {
    int wanted = attempt.settings().failures();
    return streak >= wanted && Math.pow(countNoise(0), streak) <= Math.pow(QUIET, wanted);
  }

  /** Counts streaks that have begun or been explained, and returns the rate of all but one. */
  private double countNoise(int streaks) {
    synchronized (noise) {
      long answered = answers.sum();
      noise.add(0, (double) (answered - answersSeen));
      noise.add(streaks, 0);
      answersSeen = answered;
      return Math.min(0.5, Math.max(0, noise.bad() - 1) / (noise.all() + 20));
    }
  }

  /** Forgets the keys that failed under other memberships, so that those can be collected. */
  @SuppressWarnings("ReferenceEquality")
  void keepOnly(@Nullable Membership recent, long now) {
    for (int i = 0; i < SLOTS; i++) {
      Suspect suspect = suspects.get(i);
      if (suspect != null && suspect.first().fleet() != recent && !suspect.isBeingDealtWith(now)) {
        suspects.compareAndSet(i, suspect, null);
      }
    }
  }

  /** Forgets every key. */
  void clear() {
    for (int i = 0; i < SLOTS; i++) {
      suspects.set(i, null);
    }
    synchronized (noise) {
      noise.clear();
    }
  }
}
