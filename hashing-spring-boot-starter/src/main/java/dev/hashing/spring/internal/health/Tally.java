package dev.hashing.spring.internal.health;

import java.util.Collections;
import java.util.EnumMap;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The votes for and against one node, weighed against its peers'. {@link Blame} gives the reasons.
 * A good vote only adds to counters; all the reckoning is done at the next bad one.
 */
final class Tally {
  /** The rate of bad votes that is never held against a node. */
  private static final double FORGIVEN = 0.01;

  /** How many times its peers' odds of a bad vote a healthy node may have. */
  private static final double ODDS_OVER_PEERS = 3;

  /** How much higher a sick node's rate is taken to be, when deciding where a spell starts. */
  private static final double SICK_MARGIN = 0.2;

  /** The log-likelihood ratio that ejects, for each of {@code ejection.failures}. */
  private static final double PROOF_PER_FAILURE = 2.8;

  /** After this many good answers in a row, a key that has failed counts in full again. */
  private static final int RECOVERY = 32;

  /** For how many of the node's bad calls a peer's good answer shows that there is no outage. */
  private static final int CONFIRMED_CALLS = 3;

  private final Votes pool;
  private final Votes pooled = new Votes();
  private final Votes own = new Votes();
  private final FailedKeys keys = new FailedKeys();
  private final Rate peersLately = new Rate(500);
  private double ownGoodSeen;
  private double peersGoodSeen;
  private double peersBadSeen;

  // The present spell of suspicion.
  private volatile long spell;
  private volatile long recoveryLeft;
  private double ownGoodAtLastVote;
  private double suspicion;
  private final Map<Verdict, Integer> against = new EnumMap<>(Verdict.class);
  private final Rate ownInSpell = new Rate(Double.MAX_VALUE);
  private final Rate peersInSpell = new Rate(Double.MAX_VALUE);
  private long lastConfirmed;
  private int confirmedFor;

  /** Takes the votes of all the service's nodes together. */
  Tally(Votes pool) {
    this.pool = pool;
  }

  /**
   * Counts a good answer. A hot key's would make the node seem a flawless peer, so count little.
   */
  void good(long key, boolean hot) {
    long left = recoveryLeft;
    if (left > 0) {
      recoveryLeft = left - 1;
    }
    boolean whole = key == Health.NO_KEY || !keys.recover(key, spell) || left == 0;
    own.addGood(whole);
    pooled.addGood(whole && !hot);
    pool.addGood(whole && !hot);
  }

  /** Counts a bad call, and returns the grounds for an ejection if there are now enough. */
  synchronized @Nullable Cause bad(Attempt attempt, Verdict verdict) {
    double peersGoodBefore = peersGoodSeen;
    catchUp();
    recoveryLeft = RECOVERY;
    if (suspicion <= 0) {
      beginSpell(attempt.serial());
    }
    boolean votes =
        attempt.key() == Health.NO_KEY
            || verdict == Verdict.UNREACHABLE
            || keys.fail(attempt, spell);
    if (votes) {
      ownGoodAtLastVote = ownGoodSeen;
      pooled.addBad();
      pool.addBad();
      ownInSpell.add(1, 0);
      against.merge(verdict, 1, Integer::sum);
      suspicion += Math.log(sickRate() / healthyRate());
    }
    // Bad votes can come in a bunch, as after a pause, with no room for the peers' good ones.
    if (peersGoodSeen > peersGoodBefore && attempt.peerWasWellSince(lastConfirmed)) {
      lastConfirmed = attempt.serial();
      confirmedFor = CONFIRMED_CALLS;
    }
    if (confirmedFor == 0) {
      return null;
    }
    confirmedFor--;
    // Not only at a vote: a node that stays down after an outage has no keys left to cast one.
    boolean silent = ownGoodSeen == ownGoodAtLastVote;
    return silent && isProven(attempt.settings().failures()) ? cause(attempt) : null;
  }

  private void catchUp() {
    double ownGood = own.good();
    double peersGood = pool.good() - pooled.good();
    double peersBad = pool.bad() - pooled.bad();
    peersLately.add(peersBad - peersBadSeen, peersGood - peersGoodSeen);
    peersInSpell.add(peersBad - peersBadSeen, peersGood - peersGoodSeen);
    ownInSpell.add(0, ownGood - ownGoodSeen);
    suspicion += (ownGood - ownGoodSeen) * Math.log((1 - sickRate()) / (1 - healthyRate()));
    ownGoodSeen = ownGood;
    peersGoodSeen = peersGood;
    peersBadSeen = peersBad;
  }

  private void beginSpell(long serial) {
    spell = serial;
    suspicion = 0;
    against.clear();
    ownInSpell.clear();
    peersInSpell.clear();
    lastConfirmed = serial;
    confirmedFor = 0;
  }

  /** Returns the highest rate of bad votes that a healthy node might have beside these peers. */
  private double healthyRate() {
    double peers = Math.max(peersLately.cautious(), peersInSpell.bad() / (peersInSpell.all() + 1));
    return Math.min(0.9, FORGIVEN + ODDS_OVER_PEERS * peers / (1 + (ODDS_OVER_PEERS - 1) * peers));
  }

  private double sickRate() {
    return Math.min(0.99, healthyRate() + SICK_MARGIN);
  }

  /** Compares how likely the spell's votes are at their own rate and at the healthy one. */
  private boolean isProven(int failures) {
    double bad = ownInSpell.bad();
    double good = ownInSpell.all() - bad;
    double rate = bad / ownInSpell.all();
    double healthy = healthyRate();
    double proof = bad * Math.log(rate / healthy);
    if (good > 0) {
      proof += good * Math.log((1 - rate) / (1 - healthy));
    }
    return bad >= failures && rate > healthy && proof >= PROOF_PER_FAILURE * failures;
  }

  private Cause cause(Attempt attempt) {
    Verdict mostly = Collections.max(against.entrySet(), Map.Entry.comparingByValue()).getKey();
    boolean keyed = attempt.key() != Health.NO_KEY && mostly != Verdict.UNREACHABLE;
    return new Cause(
        mostly,
        String.format(
            Locale.ROOT,
            "%.0f of its last %.0f %s %s, against %.1f%% among its peers",
            ownInSpell.bad(),
            ownInSpell.all(),
            keyed ? "keys" : "requests",
            mostly == Verdict.SLOW ? "were slow" : "failed",
            100 * peersLately.bad() / Math.max(1, peersLately.all())));
  }

  /** Forgets all that was held against the node. */
  synchronized void clear() {
    suspicion = 0;
    keys.clear();
  }
}
