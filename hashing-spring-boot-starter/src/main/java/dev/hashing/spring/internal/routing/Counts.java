package dev.hashing.spring.internal.routing;

import static java.util.Objects.requireNonNull;

import java.util.EnumMap;
import java.util.EnumSet;
import java.util.Map;
import java.util.concurrent.atomic.LongAdder;

/** A counter for each constant of an enum, which many threads can add to without contending. */
final class Counts<E extends Enum<E>> {

  private final Map<E, LongAdder> counters;

  Counts(Class<E> type) {
    counters = new EnumMap<>(type);
    EnumSet.allOf(type).forEach(constant -> counters.put(constant, new LongAdder()));
  }

  void increment(E constant) {
    requireNonNull(counters.get(constant)).increment();
  }

  long of(E constant) {
    return requireNonNull(counters.get(constant)).sum();
  }

  long total() {
    return counters.values().stream().mapToLong(LongAdder::sum).sum();
  }
}
