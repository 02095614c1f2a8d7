package dev.hashing.spring.internal.health.evidence;

/**
 * How long one node usually takes to begin its answers: a running geometric mean, which a heavy
 * tail hardly moves. Threads may race, which at worst loses a sample.
 */
final class UsualTime {
  private static final int SAMPLES = 16;

  /** A hot key that is always cached, or a slow call, must not set the time for all the others. */
  private static final int ODD_SAMPLES = 512;

  private volatile double meanLog;
  private volatile int samples;

  void note(long millis, boolean odd) {
    int count = Math.min(samples + 1, ODD_SAMPLES);
    double mean = meanLog;
    double log = Math.log((double) Math.max(1, millis));
    meanLog = mean + (log - mean) / (odd ? count : Math.min(count, SAMPLES));
    samples = count;
  }

  /** Returns the usual milliseconds, or NaN before the first answer. */
  double millis() {
    return samples == 0 ? Double.NaN : Math.exp(meanLog);
  }
}
