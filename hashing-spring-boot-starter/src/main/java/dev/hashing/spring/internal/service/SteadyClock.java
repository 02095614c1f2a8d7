package dev.hashing.spring.internal.service;

import java.time.Instant;
import java.time.InstantSource;

/** The time of day, except that it never steps, so setting the system clock ejects nobody. */
final class SteadyClock implements InstantSource {

  private final long startMillis = System.currentTimeMillis();
  private final long startNanos = System.nanoTime();

  @Override
  public long millis() {
    return startMillis + (System.nanoTime() - startNanos) / 1_000_000;
  }

  @Override
  public Instant instant() {
    return Instant.ofEpochMilli(millis());
  }
}
