package dev.hashing.spring.internal.client.scope;

import dev.hashing.spring.internal.routing.Trail;
import java.util.Map;
import java.util.WeakHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Knows a request again when the application's own code resends it, outside Spring's balancing. A
 * request is remembered only for as long as something else refers to it. Thread-safe.
 */
public final class Resends {
  private record Sent(String service, Trail trail) {}

  private final Map<Object, Sent> latest = new WeakHashMap<>();

  /** Returns the trail of a request's latest sending, or null if it was not hashed. */
  public synchronized @Nullable Trail latestOf(@Nullable Object origin) {
    Sent last = latest.get(origin);
    return last == null ? null : last.trail();
  }

  /**
   * Returns the trail for a request. After a failure, it goes on from the last sending's.
   *
   * @param origin what all the sendings of one request share, and no others; null if nothing does
   */
  public synchronized Trail trailOf(@Nullable Object origin, String service) {
    if (origin == null) {
      return new Trail();
    }
    Sent last = latest.get(origin);
    Trail trail =
        last != null && last.service().equals(service) ? last.trail().resent() : new Trail();
    latest.put(origin, new Sent(service, trail));
    return trail;
  }
}
