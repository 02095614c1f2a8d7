package dev.hashing.spring.worlds;

import java.util.Locale;

/**
 * Something that happens in a world.
 *
 * @param from when it begins, in milliseconds
 * @param firstNode the first of the nodes that it hits, which have consecutive numbers
 * @param amount the fraction of requests that it hits, or that it adds for one key
 */
record Event(Kind kind, long from, long until, int firstNode, int nodes, double amount) {
  /** How long discovery goes on listing a node that a deploy has stopped. */
  static final long DISCOVERY_LAG = 500;

  enum Kind {
    /** The nodes refuse connections, and stay listed. */
    CRASH,
    /** The same, and for as long again they have cold caches. */
    RESTART,
    ERROR_500,
    ERROR_503,
    HANG,
    /** Answers take twenty times as long, and at least 200 ms. */
    SLOWNESS,
    QUICK_404,
    /** The nodes hold their answers until the end. */
    PAUSE,
    HOT_KEY,
    /** One more key gets this status from every node. */
    BAD_KEY_500,
    BAD_KEY_503,
    /** The nodes join. */
    SCALE_OUT,
    /** One after another, each of the first nodes stops, and one of these nodes joins. */
    ROLLING_DEPLOY
  }

  static Event of(Kind kind, long from, long until, int firstNode, int nodes) {
    return new Event(kind, from, until, firstNode, nodes, 1);
  }

  boolean isOn(long now) {
    return now >= from && now < until;
  }

  boolean hits(int node) {
    return node >= firstNode && node < firstNode + nodes;
  }

  boolean addsAKey() {
    return kind == Kind.HOT_KEY || kind == Kind.BAD_KEY_500 || kind == Kind.BAD_KEY_503;
  }

  boolean addsNodes() {
    return kind == Kind.SCALE_OUT || kind == Kind.ROLLING_DEPLOY;
  }

  /** Returns when the new node with this place among them joins. */
  long turnOf(int place) {
    return kind == Kind.SCALE_OUT ? from : from + (until - from) * place / nodes;
  }

  @Override
  public String toString() {
    String what = kind.name().toLowerCase(Locale.ROOT).replace('_', ' ');
    String where =
        addsAKey()
            ? "adding %.0f%% to the traffic".formatted(100 * amount)
            : "n%d to n%d, %.0f%% of requests"
                .formatted(firstNode, firstNode + nodes - 1, 100 * amount);
    return "from %.1f s to %.1f s: %s, %s".formatted(from / 1e3, until / 1e3, what, where);
  }
}
