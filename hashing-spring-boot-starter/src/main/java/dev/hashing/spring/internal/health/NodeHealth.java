package dev.hashing.spring.internal.health;

import java.time.Instant;
import java.util.concurrent.atomic.AtomicLongArray;
import org.jspecify.annotations.Nullable;

/** What this process has seen of one node, in fixed memory. Each part keeps its own state. */
public final class NodeHealth {
  private static final int RECENT_KEYS = 16;

  private final String id;
  private final Load load = new Load();
  private final Streak unreached = new Streak();
  private final Pace pace = new Pace();
  private final Tally tally;
  private final Ejection ejection = new Ejection();

  /** The hashes of keys that it has just answered. Races only blur which keys count as hot. */
  private final AtomicLongArray recentKeys = new AtomicLongArray(RECENT_KEYS);

  private volatile long lastGood;

  NodeHealth(String id, Votes pool) {
    this.id = id;
    this.tally = new Tally(pool);
  }

  public String id() {
    return id;
  }

  /** Returns how many calls to the node have not ended. */
  public int inFlight() {
    return load.get();
  }

  /** Returns whether the node is out, even if its trial is due. */
  public boolean isEjected() {
    return ejection.isOut();
  }

  /** Returns when its trial is due, or null if it is not ejected. */
  public @Nullable Instant ejectedUntil() {
    return ejection.until();
  }

  /** Returns why it is ejected, or null if it is not. */
  public @Nullable Cause cause() {
    return ejection.cause();
  }

  /** Returns how often it has been ejected. */
  public long ejections() {
    return ejection.count();
  }

  void answeredWell(Attempt attempt, long waited) {
    long key = attempt.key();
    boolean hot =
        key != Health.NO_KEY && recentKeys.getAndSet(Math.floorMod(key, RECENT_KEYS), key) == key;
    lastGood = Math.max(lastGood, attempt.serial());
    unreached.clear();
    pace.note(waited, hot);
    if (attempt.peerAnswered() == 0) {
      attempt.yardstick().note(waited, hot);
    }
    tally.good(key, hot);
  }

  /** Returns the serial of the latest call that it has answered well. */
  long lastGood() {
    return lastGood;
  }

  /** Forgets its failures, for a fresh start. */
  void forgive() {
    unreached.clear();
    tally.clear();
  }

  Load load() {
    return load;
  }

  Streak unreached() {
    return unreached;
  }

  Pace pace() {
    return pace;
  }

  Tally tally() {
    return tally;
  }

  Ejection ejection() {
    return ejection;
  }
}
