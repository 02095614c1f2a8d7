package dev.hashing.spring.internal.service;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.dynatrace.hash4j.hashing.Hasher64;
import com.dynatrace.hash4j.hashing.Hashing;
import dev.hashing.Placement;
import java.time.InstantSource;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.IntUnaryOperator;
import org.jspecify.annotations.Nullable;

/** Finds the busiest keys of about the last minute, in a fixed amount of memory. */
public final class HotKeys {
  /*
   * The minute is six periods of ten seconds, each with a KeySketch, and the oldest is dropped
   * whole.
   *
   * A period begins by sampling every request, so a quiet service is counted exactly. After each
   * SAMPLES_PER_RATE samples it halves its rate, and a sample counts as all the requests that it
   * stands for. The work so grows with the logarithm of the traffic. A key with 5% of one period
   * has its share within 4% of the truth at one standard deviation, however busy the period was.
   *
   * No request waits for the lock. A sample joins a queue, which whoever has the lock next empties.
   * Only when MOST_WAITING are there is one dropped, and that favours no key.
   */

  /** The most characters of a key that are kept and shown. */
  static final int LONGEST_KEY = 128;

  private static final int PERIODS = 6;
  private static final long PERIOD_MILLIS = 10_000;
  private static final int SAMPLES_PER_RATE = 8192;
  private static final int MOST_WAITING = 1024;
  private static final Hasher64 HASHER = Hashing.xxh3_64();

  /**
   * A busy key.
   *
   * @param key its text, which ends in an ellipsis if it was cut
   * @param share its part of the requests that had a key
   * @param owner null if no node has a weight
   */
  public record HotKey(String key, double share, @Nullable String owner) {}

  /** What is kept of a key. A cut one cannot be placed again, so it has its owner with it. */
  private sealed interface Sample {
    String text();
  }

  @SuppressWarnings("ArrayRecordComponent") // never compared or changed
  private record Whole(String text, byte[] bytes) implements Sample {}

  private record Cut(String text, @Nullable String owner) implements Sample {}

  /** A sample that is still to be counted, as so many requests at that time. */
  private record Waiting(long hash, Sample sample, int requests, long millis) {}

  private static final class Period {
    final long start;
    final KeySketch<Sample> sketch = new KeySketch<>();
    volatile int oneIn = 1;
    int samples;
    long requests;

    Period(long start) {
      this.start = start;
    }
  }

  private final InstantSource clock;
  private final IntUnaryOperator randomBelow;
  private final Queue<Waiting> waiting = new ConcurrentLinkedQueue<>();
  private final Semaphore room = new Semaphore(MOST_WAITING);
  private final Lock lock = new ReentrantLock();

  /** Guarded by the lock. The newest is last. */
  private final Deque<Period> periods = new ArrayDeque<>();

  private volatile Period newest;

  HotKeys(InstantSource clock, IntUnaryOperator randomBelow) {
    this.clock = clock;
    this.randomBelow = randomBelow;
    this.newest = new Period(clock.millis());
    periods.add(newest);
  }

  /** Notes a request, and the placement that it is routed by. */
  void note(byte[] key, Placement placement) {
    long now = clock.millis();
    Period period = newest;
    boolean over = now - period.start >= PERIOD_MILLIS;
    int oneIn = over ? 1 : period.oneIn;
    if (randomBelow.applyAsInt(oneIn) != 0) {
      return;
    }
    Waiting taken = new Waiting(HASHER.hashBytesToLong(key), sample(key, placement), oneIn, now);
    if (room.tryAcquire()) {
      waiting.add(taken);
    }
    if (lock.tryLock()) {
      try {
        countWaiting();
      } finally {
        lock.unlock();
      }
    }
  }

  /** Counts one queue's worth at most, so that other threads cannot keep this one here. */
  private void countWaiting() {
    for (int i = 0; i < MOST_WAITING; i++) {
      Waiting next = waiting.poll();
      if (next == null) {
        return;
      }
      room.release();
      count(periodAt(next.millis()), next);
    }
  }

  private Period periodAt(long now) {
    if (now - newest.start >= PERIOD_MILLIS) {
      newest = new Period(now);
      periods.add(newest);
      periods.removeIf(period -> now - period.start >= PERIODS * PERIOD_MILLIS);
    }
    return newest;
  }

  private static void count(Period period, Waiting taken) {
    period.sketch.add(taken.hash(), taken.sample(), taken.requests());
    period.requests += taken.requests();
    if (++period.samples % SAMPLES_PER_RATE == 0) {
      period.oneIn = 1 << (period.samples / SAMPLES_PER_RATE);
    }
  }

  private static Sample sample(byte[] key, Placement placement) {
    // No character has more than four bytes, so this is enough to tell whether there are too many.
    String text = new String(key, 0, Math.min(key.length, 4 * (LONGEST_KEY + 1)), UTF_8);
    return text.codePointCount(0, text.length()) <= LONGEST_KEY
        ? new Whole(text, key.clone())
        : new Cut(
            text.substring(0, text.offsetByCodePoints(0, LONGEST_KEY - 1)) + "…",
            owner(key, placement));
  }

  private static @Nullable String owner(byte[] key, Placement placement) {
    return placement.totalWeight() == 0 ? null : placement.owner(key).id();
  }

  /** Returns at most so many keys, the busiest first, with their owners in this placement. */
  List<HotKey> busiest(int count, Placement placement) {
    Map<Long, KeySketch.Counter<Sample>> counters = new HashMap<>();
    long requests = 0;
    lock.lock();
    try {
      countWaiting();
      long now = clock.millis();
      for (Period period : periods) {
        if (now - period.start < PERIODS * PERIOD_MILLIS) {
          period.sketch.addTo(counters);
          requests += period.requests;
        }
      }
    } finally {
      lock.unlock();
    }
    double all = (double) requests;
    return counters.values().stream()
        .sorted(
            Comparator.comparingLong((KeySketch.Counter<Sample> counter) -> -counter.count())
                .thenComparing(counter -> counter.value().text()))
        .limit(count)
        .map(counter -> describe(counter.value(), counter.count() / all, placement))
        .toList();
  }

  private static HotKey describe(Sample sample, double share, Placement placement) {
    String owner =
        sample instanceof Whole whole ? owner(whole.bytes(), placement) : ((Cut) sample).owner();
    return new HotKey(sample.text(), share, owner);
  }
}
