package dev.hashing.spring.internal.service;

import java.util.Optional;
import java.util.function.Supplier;

/** Which of a service's last 64 requests had no key. Threads may race, which loses a request. */
final class MissingKeys {
  private volatile long missing;
  private volatile long seen;

  void note(boolean hasKey) {
    long next = missing << 1 | (hasKey ? 0 : 1);
    // While every request has a key, nothing is written.
    if (next != missing || seen != -1L) {
      long wasSeen = seen;
      missing = next;
      seen = wasSeen << 1 | 1;
    }
  }

  /** Returns a warning while most have none, given where keys are looked for. */
  Optional<String> warning(Supplier<String> places) {
    int without = Long.bitCount(missing);
    int all = Long.bitCount(seen);
    return 2 * without <= all
        ? Optional.empty()
        : Optional.of(
            without
                + " of the last "
                + all
                + " requests had no key; looked in: "
                + places.get()
                + ". A path pattern must match the whole path, so end it in /** for deeper ones."
                + " On a gateway, the path and headers are those left after the route's filters");
  }
}
