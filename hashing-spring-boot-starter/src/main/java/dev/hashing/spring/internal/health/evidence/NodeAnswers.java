package dev.hashing.spring.internal.health.evidence;

import java.util.concurrent.atomic.AtomicLongArray;

/**
 * When one node last answered, and how quickly. A moment is given as the serial of the service's
 * latest call. Threads may race, which at worst leaves a slightly older moment.
 */
public final class NodeAnswers {
  private static final int RECENT_KEYS = 16;

  private final String id;
  private final AtomicLongArray recentKeys = new AtomicLongArray(RECENT_KEYS);
  final UsualTime usual = new UsualTime();
  final LongestWait longest = new LongestWait();
  final FailingSince failing = new FailingSince();

  /** The latest call that it has answered well. */
  volatile long lastGood;

  /** The same, of the calls with a key. */
  volatile long lastGoodKey;

  /** The moment of its latest good answer. */
  volatile long wellAt;

  /** The moment of its latest answer of any kind. */
  volatile long answeredAt;

  /** The same, of the calls with a key. */
  volatile long keyAnsweredAt;

  /** Whether its latest answer had a failing status, or one has broken off since. */
  volatile boolean lastAnswerFailed;

  /** The first call that it got after its latest answer. */
  volatile long silentSince;

  /** When it got the first call after its latest answer that was no failure, however slow. */
  volatile long owesSinceMillis = Long.MAX_VALUE;

  /** Marks it as counted by the {@link Outage}, which guards this. */
  long failedInRound;

  NodeAnswers(String id) {
    this.id = id;
  }

  public String id() {
    return id;
  }

  /** Returns the serial of the latest call that it has answered well. */
  public long lastGood() {
    return lastGood;
  }

  /** Returns the same of the calls with a key. Those with none may be for other work, as files. */
  public long lastGoodKey() {
    return lastGoodKey;
  }

  /** Returns whether it has answered nothing since a call that is older than this one. */
  boolean isSilentSinceBefore(long serial) {
    long since = silentSince;
    return since > answeredAt && since < serial;
  }

  /** Returns whether it has given only failures, or no answers, since a call of this time. */
  public boolean owesAnAnswerSince(long millis) {
    return owesSinceMillis <= millis;
  }

  /** Notes a key that it has answered, and returns whether it had only just answered the same. */
  boolean repeats(long key) {
    return recentKeys.getAndSet(Math.floorMod(key, RECENT_KEYS), key) == key;
  }
}
