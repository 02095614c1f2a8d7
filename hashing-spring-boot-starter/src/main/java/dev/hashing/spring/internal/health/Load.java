package dev.hashing.spring.internal.health;

import java.util.concurrent.atomic.AtomicInteger;

/** A count of the calls in flight. */
final class Load {
  private final AtomicInteger calls = new AtomicInteger();

  int get() {
    return calls.get();
  }

  /** Counts a call, unless there are this many already. */
  boolean take(int bound) {
    return calls.getAndUpdate(now -> now < bound ? now + 1 : now) < bound;
  }

  void release() {
    calls.decrementAndGet();
  }
}
