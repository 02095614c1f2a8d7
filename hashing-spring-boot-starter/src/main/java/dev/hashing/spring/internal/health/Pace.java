package dev.hashing.spring.internal.health;

/**
 * How long one node usually takes to begin its answers: a running geometric mean, which a heavy
 * tail hardly moves. Threads may race, which at worst loses a sample.
 */
final class Pace {
  private static final double STEP = 1.0 / 16;

  /** A hot key that is always cached must not set the pace for all the others. */
  private static final double HOT_STEP = 1.0 / 512;

  private volatile double meanLog;
  private volatile int samples;

  void note(long millis, boolean hot) {
    int count = Math.min(samples + 1, 1000);
    double mean = meanLog;
    meanLog =
        mean
            + Math.max(1.0 / count, hot ? HOT_STEP : STEP)
                * (Math.log((double) Math.max(1, millis)) - mean);
    samples = count;
  }

  /** Returns the usual milliseconds, or NaN before the first answer. */
  double usual() {
    return samples == 0 ? Double.NaN : Math.exp(meanLog);
  }
}
