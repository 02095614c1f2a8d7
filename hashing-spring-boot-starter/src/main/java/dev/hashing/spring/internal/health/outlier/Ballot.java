package dev.hashing.spring.internal.health.outlier;

import dev.hashing.spring.internal.health.evidence.Attempt;
import dev.hashing.spring.internal.health.evidence.Target;
import dev.hashing.spring.internal.health.evidence.Verdict;
import dev.hashing.spring.internal.membership.Membership;
import dev.hashing.spring.internal.membership.PerNode;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** One count of a service's votes: each node's tally, and the pools that it is weighed against. */
final class Ballot {
  final Votes pool = new Votes();
  private final Votes outsideZone = new Votes();
  private final PerNode<Tally> tallies = new PerNode<>(id -> new Tally(pool, outsideZone));

  /** Nodes that fail every key, and so are no measure of their peers. */
  private final Set<String> failingAll = ConcurrentHashMap.newKeySet();

  Tally of(String id) {
    return tallies.of(id);
  }

  /** Counts a good call. A hot key is one that the node has only just answered. */
  void good(Attempt attempt, boolean hot) {
    of(attempt.id()).good(attempt.key(), hot);
    if (!failingAll.isEmpty()) {
      failingAll.remove(attempt.id());
    }
    if (isOutsideZone(attempt)) {
      outsideZone.addGood(!hot);
    }
  }

  /** Counts a bad call, and returns whether it was a vote. */
  boolean bad(Attempt attempt, Verdict verdict, Tally.Terms terms) {
    Tally tally = of(attempt.id());
    if (!tally.bad(attempt, verdict, terms)) {
      return false;
    }
    if (isOutsideZone(attempt)) {
      outsideZone.addBad();
    }
    if (tally.failsAll(attempt.settings().failures()) && isAmongAMinority(attempt)) {
      tally.withdrawVotes();
    }
    return true;
  }

  /** Two sick nodes must not excuse each other, but in an outage all must. */
  private synchronized boolean isAmongAMinority(Attempt attempt) {
    Target fleet = attempt.target();
    int inUse = fleet.zone() > 0 ? fleet.zone() : fleet.nodes();
    return failingAll.contains(attempt.id())
        || (2 * (failingAll.size() + 1) < inUse && failingAll.add(attempt.id()));
  }

  private static boolean isOutsideZone(Attempt attempt) {
    return attempt.target().zone() > 0 && !attempt.target().isPreferred();
  }

  void follow(Membership membership) {
    tallies.follow(membership);
    failingAll.retainAll(membership.ids());
  }

  void clear() {
    tallies.clear();
    failingAll.clear();
    pool.clear();
    outsideZone.clear();
  }
}
