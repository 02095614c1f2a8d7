package dev.hashing.spring.internal.service;

import java.util.HashMap;
import java.util.Map;

/**
 * Counts the frequent keys of a stream with a fixed number of counters, after Misra and Gries. A
 * count is never too high, and too low by at most 1/512 of all that was added. Not thread-safe.
 *
 * <p>When the counters run out, each loses the median count, and those left with nothing go. That
 * takes the median from at least half of them, which gives the bound, and frees at least half, so
 * it happens rarely.
 *
 * @param <V> what is kept beside a key's count
 */
final class KeySketch<V> {
  static final int COUNTERS = 1024;

  /** A key's count, and the value that was last added with it. */
  record Counter<V>(V value, long count) {
    Counter<V> plus(Counter<V> later) {
      return new Counter<>(later.value, count + later.count);
    }
  }

  private final Map<Long, Counter<V>> counters = new HashMap<>();

  void add(long key, V value, long count) {
    counters.merge(key, new Counter<>(value, count), Counter::plus);
    if (counters.size() == COUNTERS) {
      long median =
          counters.values().stream().mapToLong(Counter::count).sorted().toArray()[COUNTERS / 2];
      counters.values().removeIf(counter -> counter.count <= median);
      counters.replaceAll((kept, counter) -> new Counter<>(counter.value, counter.count - median));
    }
  }

  /** Adds these counters to those of earlier sketches. */
  void addTo(Map<Long, Counter<V>> sums) {
    counters.forEach((key, counter) -> sums.merge(key, counter, Counter::plus));
  }
}
