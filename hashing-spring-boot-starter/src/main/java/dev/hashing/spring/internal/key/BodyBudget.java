package dev.hashing.spring.internal.key;

import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;

/** The memory that one gateway may fill with bodies that it holds for their keys. Thread-safe. */
public final class BodyBudget {
  private final LongSupplier limit;
  private final AtomicLong held = new AtomicLong();

  /** Takes the limit in bytes, which a refresh may change. */
  public BodyBudget(LongSupplier limit) {
    this.limit = limit;
  }

  /** Returns how many bytes are held now. */
  public long held() {
    return held.get();
  }

  /** Returns whether over half of the room is taken. */
  boolean isShort() {
    return held.get() > limit.getAsLong() / 2;
  }

  /** Counts bytes that have been read, and returns whether there was room for them. */
  boolean take(int bytes) {
    return held.addAndGet(bytes) <= limit.getAsLong();
  }

  void release(long bytes) {
    held.addAndGet(-bytes);
  }
}
