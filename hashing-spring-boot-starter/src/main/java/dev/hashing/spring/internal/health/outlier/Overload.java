package dev.hashing.spring.internal.health.outlier;

import dev.hashing.spring.internal.health.evidence.Attempt;
import dev.hashing.spring.internal.health.evidence.HealthLog;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Sees whether ejections help. A node that only had too much to do is no worse than its peers, and
 * its failures follow its keys to them.
 *
 * <p>So after an ejection the other nodes are watched. If they take to failing, the ejected nodes
 * get a trial at once. One that fails even with nothing to do is sick, and stays out. One that
 * passes is spared for a minute, in which no node is judged by its speed, since any may have a
 * queue. If another node is ejected all the same, the first is no longer spared. If that comes at
 * once, the failures had another cause, and the service is not overloaded after all.
 */
final class Overload {
  /** The watch lasts for this many votes, and at least for {@code ejection.time}. */
  private static final int WATCHED_VOTES = 200;

  private static final long SPARED_MILLIS = 60_000;

  private static final String WARNING =
      "looks overloaded: ejecting a node only moved its failures to the others, so that was undone."
          + " Add nodes, or set bounded-load.factor if a hot key is the cause."
          + " Flaky nodes, or nodes that fail in turn as in a rolling restart, can look the same";

  private final Votes pool;
  private final HealthLog log;

  /** The nodes that were ejected during the watch, with their rates of bad votes. */
  private final Map<String, Double> watched = new LinkedHashMap<>();

  private double tolerable;
  private double lastVote;
  private long lastMillis;
  private double goodSeen;

  /** The bad votes beyond the tolerable rate: a cumulative sum that never sinks below 0. */
  private double excess;

  /** How high that may rise by chance, where errors are common: two standard deviations. */
  private double chance;

  private boolean alarmed;

  /** The rate of bad votes that each spared node may have. */
  private final Map<String, Double> spared = new HashMap<>();

  private volatile long sparedUntil = Long.MIN_VALUE;
  private long undoneAfter;

  Overload(Votes pool, HealthLog log) {
    this.pool = pool;
    this.log = log;
  }

  synchronized void ejected(Attempt attempt, Finding finding, long now) {
    spared.clear();
    if (hasJustUndone(attempt, now)) {
      sparedUntil = Long.MIN_VALUE;
    }
    if (!isWatching(now)) {
      watched.clear();
      tolerable = finding.tolerable();
      chance = 2 * Math.sqrt(WATCHED_VOTES * finding.peersRate());
      goodSeen = pool.good();
      excess = 0;
      alarmed = false;
    }
    watched.put(attempt.id(), finding.rate());
    lastVote = pool.good() + pool.bad() + WATCHED_VOTES;
    lastMillis = now + attempt.settings().time().toMillis();
  }

  private boolean isWatching(long now) {
    return !watched.isEmpty() && (now < lastMillis || pool.good() + pool.bad() < lastVote);
  }

  /** Counts a bad vote, and returns whether the watched nodes should be tried at once. */
  synchronized boolean badVote(Attempt attempt, long now) {
    if (!isWatching(now)) {
      return false;
    }
    double good = pool.good() - goodSeen;
    goodSeen += good;
    excess = Math.max(0, excess - good * tolerable) + 1 - tolerable;
    alarmed |= excess > attempt.settings().failures() - 1 + chance;
    return alarmed;
  }

  /** Returns whether the last ejection seems to do harm, and no trial has yet settled that. */
  synchronized boolean isAlarmed(long now) {
    return alarmed && isWatching(now);
  }

  /** Takes a failed trial. Another needs new evidence, or a sick node would get one each second. */
  synchronized void stayedOut() {
    excess = 0;
    alarmed = false;
  }

  /**
   * Takes a node that has passed a trial, after the call with this serial.
   *
   * @param early whether it was tried before its time, which happens only when others fail
   */
  synchronized void returned(String id, boolean early, long serial, long now) {
    Double rate = isWatching(now) && (alarmed || early) ? watched.get(id) : null;
    watched.remove(id);
    if (rate == null) {
      return;
    }
    if (!isOn(now)) {
      spared.clear();
      log.warn(WARNING);
    }
    spared.put(id, (1 + rate) / 2);
    sparedUntil = now + SPARED_MILLIS;
    undoneAfter = serial;
  }

  /** Returns the rate of bad votes that is not held against a node. */
  synchronized double excused(String id, long now) {
    return isOn(now) ? spared.getOrDefault(id, 0.0) : 0;
  }

  /** Returns the serial up to which failures are put down to an ejection that was undone. */
  synchronized long undoneAfter() {
    return undoneAfter;
  }

  /** Returns whether an ejection has been undone in the last minute. */
  boolean isOn(long now) {
    return now < sparedUntil;
  }

  /** Returns whether one has been undone within the last {@code ejection.time}. */
  boolean hasJustUndone(Attempt attempt, long now) {
    return isOn(now) && now < sparedUntil - SPARED_MILLIS + attempt.settings().time().toMillis();
  }

  Optional<String> warning(long now) {
    return isOn(now) ? Optional.of(log.line(WARNING)) : Optional.empty();
  }

  synchronized void reset() {
    watched.clear();
    sparedUntil = Long.MIN_VALUE;
  }

  /** Forgets all but these nodes. */
  synchronized void keepOnly(Set<String> ids) {
    watched.keySet().retainAll(ids);
    spared.keySet().retainAll(ids);
  }
}
