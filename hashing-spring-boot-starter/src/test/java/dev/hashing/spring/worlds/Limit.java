package dev.hashing.spring.worlds;

/** A kind of world in which a promise does not always hold. docs/limits.md names each. */
enum Limit {
  /** A node runs out of room, so moved keys can fail more than they did at home. */
  NO_ROOM("a node runs out of room"),
  /** One fault can hide another, or keys can leave one faulty node for a worse one. */
  TWO_FAULTS("two faults overlap"),
  /** An outage can end before the other zones are tried, and so look like the preferred zone's. */
  UNSEEN_OUTAGE("an outage is seen only in the preferred zone"),
  /** Sick nodes have too few keys to be outliers, and a key's second opinion is no help. */
  FEW_KEYS("flaky or slow nodes, or three at once, have few busy keys"),
  /** A pin waits half a minute for its node to be ejected, where a key would have moved. */
  PINS("pinned callers stay on a node that is not yet ejected");

  final String words;

  Limit(String words) {
    this.words = words;
  }
}
