package dev.hashing.spring.internal.health.outlier;

/**
 * One node's view of its peers' votes. They are a pool of counters less the node's own, so it costs
 * the same for any number of nodes. The node's tally guards it.
 */
final class Peers {
  /** The rate of bad votes that is never held against a node. */
  private static final double FORGIVEN = 0.01;

  /** How many times its peers' odds of a bad vote a healthy node may have. */
  private static final double ODDS_OVER_PEERS = 3;

  private static final int RECENT_VOTES = 500;

  private final Votes pool;
  private final Votes own;
  private final Rate lately = new Rate(RECENT_VOTES);
  private final Rate inWindow = new Rate(Double.MAX_VALUE);
  private double goodSeen;
  private double badSeen;

  /** Takes a pool, and the node's own part of it. */
  Peers(Votes pool, Votes own) {
    this.pool = pool;
    this.own = own;
  }

  /** Takes in the votes since the last time, and returns whether any was good. */
  boolean catchUp() {
    double good = pool.good() - own.good() - goodSeen;
    double bad = pool.bad() - own.bad() - badSeen;
    lately.add(bad, good);
    inWindow.add(bad, good);
    goodSeen += good;
    badSeen += bad;
    return good > 1e-3;
  }

  void beginWindow() {
    inWindow.clear();
  }

  double votesInWindow() {
    return inWindow.all();
  }

  double recentRate() {
    return lately.bad() / Math.max(1, lately.all());
  }

  /**
   * Returns their rate of bad votes in the node's window, or their recent rate if that is higher. A
   * window with enough votes outweighs the past, which may hold an outage.
   */
  double rate() {
    return Math.max(Math.min(lately.cautious(), inWindow.atMost()), inWindow.value());
  }

  /** Returns the highest rate of bad votes that a healthy node might have beside them. */
  double healthyRate() {
    double rate = rate();
    return FORGIVEN + ODDS_OVER_PEERS * rate / (1 + (ODDS_OVER_PEERS - 1) * rate);
  }
}
