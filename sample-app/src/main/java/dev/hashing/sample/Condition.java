package dev.hashing.sample;

import java.time.Duration;
import java.util.Locale;

/** How well a backend answers. */
enum Condition {
  WELL(0, Duration.ZERO),
  FAILING(1, Duration.ZERO),
  FLAKY(0.25, Duration.ZERO),
  HANGING(0, Duration.ofSeconds(10)), // long after the client has given up
  SLOW(0, Duration.ofMillis(500));

  private final double failureRate;
  private final long delayMillis;

  Condition(double failureRate, Duration delay) {
    this.failureRate = failureRate;
    this.delayMillis = delay.toMillis();
  }

  double failureRate() {
    return failureRate;
  }

  long delayMillis() {
    return delayMillis;
  }

  /** Returns its name on the live page. */
  String label() {
    return name().toLowerCase(Locale.ROOT);
  }
}
