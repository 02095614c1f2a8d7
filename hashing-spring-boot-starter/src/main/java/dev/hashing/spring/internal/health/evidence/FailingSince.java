package dev.hashing.spring.internal.health.evidence;

/**
 * The bad calls of one node since it last answered a key well. A pinned caller that moves loses its
 * session, so it waits until there are more than a bad page or a short fault would give.
 */
final class FailingSince {
  private static final long LONG_MILLIS = 30_000;
  private static final int MANY_CALLS = 20;

  /** A time with no calls shows little, so it counts for this much at most. */
  private static final long LONGEST_GAP_MILLIS = LONG_MILLIS / 3;

  private long firstSerial;
  private long latestAt;
  private long millis;

  /** How many of the calls began after a peer had answered well. */
  private int alone;

  /**
   * Notes a bad call.
   *
   * @param peerAnswered the serial of the latest call that a peer had answered well when it began
   * @param lastGood the serial of the latest key that the node has answered well
   * @param outage whether every node fails, so that a caller would gain nothing by moving
   */
  synchronized void note(
      long serial, long startedAt, long peerAnswered, long lastGood, boolean outage) {
    if (firstSerial <= lastGood || outage) {
      firstSerial = serial;
      latestAt = startedAt;
      millis = 0;
      alone = 0;
    }
    millis += Math.min(Math.max(0, startedAt - latestAt), LONGEST_GAP_MILLIS);
    latestAt = Math.max(latestAt, startedAt);
    alone += peerAnswered > firstSerial && alone < MANY_CALLS ? 1 : 0;
  }

  synchronized boolean isLong(long lastGood) {
    return firstSerial > lastGood && (millis >= LONG_MILLIS || alone == MANY_CALLS);
  }
}
