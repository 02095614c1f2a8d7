package dev.hashing.spring.internal.health.outlier;

import dev.hashing.spring.internal.health.evidence.Attempt;
import dev.hashing.spring.internal.health.evidence.Cause;
import dev.hashing.spring.internal.health.evidence.Verdict;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The votes for and against one node, weighed against its peers'. */
final class Tally {
  /*
   * Counting failures in a row misses a node that fails one request in four, and lets one bad key
   * eject its owner, then the next node, and so on. So:
   *
   * A key's repeated failures are one vote (FailedKeys). A request with no key is a vote of its own.
   *
   * A cumulative sum of log-likelihood ratios, sick over healthy, rises with each bad vote and sinks
   * with each good one (Page's CUSUM). The votes since it was last 0 are the window. The node is an
   * outlier when they are e^14, about a million, times as likely at their own rate as at the
   * healthy one. Only votes count, never seconds, so it behaves alike at any traffic.
   *
   * The peers' rate lags at the start of an outage. So a finding also needs a failure, then a peer's
   * good answer, then another failure, which no outage can give. Calls are ordered by their starts,
   * since a hang is known late.
   *
   * A good vote only adds to counters. All the reckoning is done at the next bad one.
   */

  /** Peers that are so bad that a healthy node might fail this much are in an outage. */
  private static final double MOST_HEALTHY = 0.9;

  /** How much higher a sick node's rate is taken to be, when deciding where a window starts. */
  private static final double SICK_MARGIN = 0.2;

  /** The log-likelihood ratio that ejects, for each of {@code ejection.failures}. */
  private static final double PROOF_PER_FAILURE = 2.8;

  /** After this many good answers in a row, a key that has failed counts in full again. */
  private static final int RECOVERY = 32;

  /** For how many of the node's bad calls a peer's good answer shows that there is no outage. */
  private static final int CONFIRMED_CALLS = 3;

  /**
   * How a bad call is to be weighed.
   *
   * @param failures the fewest bad votes that make an outlier
   * @param excused a rate of bad votes that counts as healthy, whatever the peers'
   * @param outside whether the only peers are the nodes outside the preferred zone
   * @param since the serial up to which calls no longer count
   */
  record Terms(int failures, double excused, boolean outside, long since) {}

  private final Votes pool;
  private final Votes pooled = new Votes();
  private final FailedKeys keys = new FailedKeys();
  private final Peers everyPeer;
  private final Peers outsiders;
  private double ownGoodSeen;

  // The present window, which is known by the serial of its first call.
  private volatile long window;
  private volatile int recoveryLeft;
  private final Rate votes = new Rate(Double.MAX_VALUE);
  private int votesInPool;
  private int votesInARow;
  private int slowVotes;
  private int silentVotes;
  private long lastVote;
  private double sum;
  private boolean outage;
  private long lastConfirmed;
  private int confirmedFor;

  /** Takes the votes of all the service's nodes, and those of the nodes that are not preferred. */
  Tally(Votes pool, Votes outside) {
    this.pool = pool;
    everyPeer = new Peers(pool, pooled);
    outsiders = new Peers(outside, new Votes());
  }

  /**
   * Counts a good answer. A key votes against a node only once, so its repeated answers would make
   * the node seem flawless, and they count little.
   */
  void good(long key, boolean hot) {
    int left = recoveryLeft;
    if (left > 0) {
      recoveryLeft = left - 1;
    }
    boolean whole = key == Attempt.NO_KEY || !keys.recover(key, window) || left == 0;
    pooled.addGood(whole && !hot);
    pool.addGood(whole && !hot);
  }

  /** Counts a bad call, and returns whether it was a vote. */
  synchronized boolean bad(Attempt attempt, Verdict verdict, Terms terms) {
    boolean anyGood = everyPeer.catchUp();
    outsiders.catchUp();
    double good = pooled.good() - ownGoodSeen;
    ownGoodSeen += good;
    votes.add(0, good);
    votesInARow = good > 0 ? 0 : votesInARow;
    sum += good * Math.log((1 - sickRate(terms)) / (1 - healthyRate(terms)));
    recoveryLeft = RECOVERY;
    // The votes from an outage are void, and a node that stays down after it needs its keys' again.
    boolean wasOutage = outage;
    outage = peers(terms).healthyRate() >= MOST_HEALTHY;
    boolean afresh = window <= terms.since() || (wasOutage && !outage);
    if (afresh) {
      keys.clear();
    }
    if (sum <= 0 || afresh) {
      beginWindow(attempt.serial());
    }
    boolean vote = attempt.key() == Attempt.NO_KEY || keys.fail(attempt, window);
    if (vote) {
      lastVote = Math.max(attempt.serial(), attempt.node().lastGood());
      pooled.addBad();
      pool.addBad();
      votesInPool++;
      votesInARow++;
      votes.add(1, 0);
      slowVotes += verdict == Verdict.SLOW ? 1 : 0;
      silentVotes += verdict == Verdict.SILENT ? 1 : 0;
      sum += Math.log(sickRate(terms) / healthyRate(terms));
    }
    // Bad votes can come in a bunch, as after a pause, with no room for the peers' good ones.
    if (anyGood && attempt.peerWasWellSince(lastConfirmed)) {
      lastConfirmed = attempt.serial();
      confirmedFor = CONFIRMED_CALLS;
    } else {
      confirmedFor = Math.max(0, confirmedFor - 1);
    }
    return vote;
  }

  private void beginWindow(long serial) {
    window = serial;
    sum = 0;
    votesInPool = 0;
    slowVotes = 0;
    silentVotes = 0;
    votes.clear();
    everyPeer.beginWindow();
    outsiders.beginWindow();
    lastConfirmed = serial;
    confirmedFor = 0;
  }

  private Peers peers(Terms terms) {
    return terms.outside() ? outsiders : everyPeer;
  }

  private double healthyRate(Terms terms) {
    return Math.min(MOST_HEALTHY, Math.max(terms.excused(), peers(terms).healthyRate()));
  }

  private double sickRate(Terms terms) {
    return Math.min(0.99, healthyRate(terms) + SICK_MARGIN);
  }

  /** Returns the grounds for an ejection, if there are enough after the latest bad call. */
  synchronized @Nullable Cause cause(Attempt attempt, Terms terms) {
    // Not only at a vote: all its keys may have voted before a peer was seen to be well.
    // An answer to an older call, such as a long poll, is no sign that it has recovered since.
    boolean stillFailing = attempt.node().lastGood() <= lastVote;
    if (outage || confirmedFor == 0 || !stillFailing || !isProven(terms)) {
      return null;
    }
    Verdict wait = silentVotes > slowVotes ? Verdict.SILENT : Verdict.SLOW;
    Verdict mostly = 2 * (slowVotes + silentVotes) > votes.bad() ? wait : Verdict.FAILING;
    String evidence =
        String.format(
            Locale.ROOT,
            "%.0f of its last %.0f %s %s, against %.1f%% %s",
            votes.bad(),
            votes.all(),
            attempt.key() == Attempt.NO_KEY ? "requests" : "keys",
            mostly.inWords(true),
            100 * peers(terms).recentRate(),
            terms.outside() ? "outside its zone" : "among its peers");
    return new Cause(mostly, evidence);
  }

  /** Returns the rates by which to see whether the node's ejection helps. */
  synchronized Finding finding() {
    // The window may be a burst of failures, so the node is taken to have done half that harm.
    double harm = votes.bad() / Math.max(1, votes.all() + everyPeer.votesInWindow());
    return new Finding(
        votes.value(),
        everyPeer.rate(),
        Math.max(everyPeer.healthyRate(), everyPeer.rate() + harm / 2));
  }

  /** Returns whether so many keys have failed since the node last answered well. */
  synchronized boolean failsAll(int keys) {
    return votesInARow >= keys;
  }

  /** Takes the window's bad votes out of the pool, so that they excuse no other node. */
  synchronized void withdrawVotes() {
    pooled.withdrawBad(votesInPool);
    pool.withdrawBad(votesInPool);
    votesInPool = 0;
  }

  /** Compares how likely the window's votes are at their own rate and at the healthy one. */
  private boolean isProven(Terms terms) {
    double bad = votes.bad();
    double good = votes.all() - bad;
    double rate = bad / votes.all();
    double healthy = healthyRate(terms);
    double proof = bad * Math.log(rate / healthy);
    if (good > 0) {
      proof += good * Math.log((1 - rate) / (1 - healthy));
    }
    return bad >= terms.failures()
        && rate > healthy
        && proof >= PROOF_PER_FAILURE * terms.failures();
  }
}
