package dev.hashing.spring.internal.health;

import dev.hashing.spring.internal.membership.Membership;
import java.time.InstantSource;
import org.jspecify.annotations.Nullable;

/** Decides from one service's calls which nodes are sick, and which keys are merely bad. */
final class Blame {
  /*
   * Hashing pins a user to a node, so a sick node must go soon. But an ejection moves keys and
   * empties caches, so a healthy one must never go. Counting failures in a row does both badly: it
   * misses a node that fails one request in four, and one bad key ejects its owner, then the next
   * node, and so on. We know the key, which allows four rules.
   *
   * 1. One vote a key (FailedKeys). A key's repeated failures count once against a node, so one bad
   *    key ejects nobody. A request with no key is a vote of its own.
   *
   * 2. Judge against the peers (Tally). A node may have a "healthy" rate of bad votes: 1%, plus
   *    three times its peers' odds. A cumulative sum of log-likelihood ratios, sick over healthy,
   *    rises with each bad vote and sinks with each good one; a spell of suspicion lasts while it is
   *    above 0 (Page's CUSUM). The node goes when the spell's votes are e^14, about a million, times
   *    as likely at their own rate as at the healthy one. Only votes count, never seconds, so it
   *    behaves alike at any traffic. The peers are one pool of counters less the node's own, so it
   *    costs the same for any number of nodes.
   *
   *    An outage must eject nobody, and the peers' rate lags at its start. So a node goes only on a
   *    sandwich: it failed, a peer then took a call and answered it well, and it then failed again.
   *    No outage can make one. Calls are ordered by their starts, since a hang is known late.
   *
   * 3. A second opinion (SecondOpinions). A node with few keys never collects enough votes. So a key
   *    that keeps failing moves on alone. If the next node answers it, and its own has answered
   *    nothing meanwhile, that one goes. If two more fail it, it is the key's fault, and it returns.
   *    A 500 never moves a key, since it usually means that the request itself does harm.
   *
   * 4. Slow is bad. A call that has waited several times the usual time of a peer is a bad vote like
   *    any other, so slow keys and heavy tails are forgiven by rules 1 and 2. One peer, the last to
   *    answer, stands for all; over a spell that samples many. A cold node is not judged slow.
   *
   * A node that cannot be reached needs no votes, since no key causes that. A few such calls in a
   * row eject it, unless its peers are out of reach as well. If it was only the first to show an
   * outage, it gets its trial as soon as any of them is back.
   */

  /** No wait this short is slow, however fast the peers are. */
  private static final double LEAST_SLOW_MILLIS = 50;

  /** How many times the usual a caller must have waited before giving up says anything. */
  private static final double ABANDONED_FACTOR = 3;

  private final InstantSource clock;
  private final Ejections ejections;
  private final SecondOpinions opinions;
  private final Latest answered = new Latest();
  private final Latest unreached = new Latest();

  Blame(InstantSource clock, Ejections ejections) {
    this.clock = clock;
    this.ejections = ejections;
    this.opinions = new SecondOpinions(ejections);
  }

  SecondOpinions opinions() {
    return opinions;
  }

  /** Returns the latest call that a peer of this node has answered well. */
  @Nullable Attempt answeredBesides(NodeHealth node) {
    return answered.besides(node);
  }

  /** Returns whether a call, finished or not, has waited too long by {@code slow-factor}. */
  boolean isSlow(Call call) {
    Double factor = call.attempt().settings().slowFactor();
    return factor != null
        && hasWaited(call, factor)
        && !call.attempt().node().ejection().excusesSlowness(clock.millis());
  }

  /** Returns whether a call that was given up says anything. A cold node must have been silent. */
  boolean wasAbandonedLate(Call call) {
    NodeHealth node = call.attempt().node();
    return hasWaited(call, ABANDONED_FACTOR)
        && (node.lastGood() < call.attempt().serial()
            || !node.ejection().excusesSlowness(clock.millis()));
  }

  private static boolean hasWaited(Call call, double factor) {
    long waited = call.waited();
    // Before the first answer the usual time is NaN, which compares false.
    return waited >= LEAST_SLOW_MILLIS && waited >= factor * call.attempt().yardstick().usual();
  }

  void judge(Call call, Verdict verdict) {
    Attempt attempt = call.attempt();
    if (!attempt.settings().enabled()) {
      return;
    }
    if (verdict == Verdict.GOOD) {
      good(call);
    }
    if (attempt.node().isEjected()) {
      // A key that fails everywhere must not keep a node out by taking its trials.
      boolean keysFault =
          verdict != Verdict.UNREACHABLE && opinions.failsElsewhere(attempt, clock.millis());
      ejections.tried(attempt, keysFault && verdict != Verdict.GOOD ? Verdict.NONE : verdict);
    } else if (verdict != Verdict.GOOD && verdict != Verdict.NONE) {
      bad(call, verdict);
    }
  }

  private void good(Call call) {
    Attempt attempt = call.attempt();
    // As things stood at its start: an answer from before an outage can come in during it.
    if (attempt.outOfReach()) {
      ejections.outageEnded();
    }
    attempt.node().answeredWell(attempt, call.waited());
    answered.note(attempt);
    opinions.good(call, clock.millis());
  }

  private void bad(Call call, Verdict verdict) {
    Attempt attempt = call.attempt();
    NodeHealth node = attempt.node();
    Cause cause = node.tally().bad(attempt, verdict);
    boolean unconfirmed = false;
    if (verdict == Verdict.UNREACHABLE) {
      unreached.note(attempt);
      int streak = node.unreached().extend(attempt);
      if (streak >= attempt.settings().failures() && isOutOfReachAlone(attempt)) {
        cause = new Cause(verdict, streak + " connections in a row failed");
        unconfirmed = !attempt.peerWasWellSince(node.unreached().firstSerial());
      }
    } else {
      node.unreached().clear();
    }
    if (verdict == Verdict.SLOW && call.status() != 0) {
      node.pace().note(call.waited(), true);
    }
    if (cause == null || !ejections.eject(attempt, cause)) {
      opinions.bad(call, verdict, clock.millis());
    } else if (unconfirmed) {
      ejections.unconfirmed(node);
    }
  }

  /** A whole preferred zone may be down, while the nodes beyond it have had no call to show it. */
  private boolean isOutOfReachAlone(Attempt attempt) {
    long since = attempt.node().unreached().firstSerial();
    Membership fleet = attempt.fleet();
    return attempt.peerWasWellSince(since)
        || unreached.serialBesides(attempt.node()) < since
        || (fleet.isPreferred(attempt.node().id()) && fleet.prefersSome());
  }
}
