package dev.hashing.spring.internal.client;

import dev.hashing.spring.internal.key.RequestParts;
import dev.hashing.spring.internal.routing.Attempts;
import java.net.URI;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.loadbalancer.RequestData;

/**
 * One WebClient exchange or gateway request, with all its attempts. A filter puts it in the request
 * attributes and closes it at the end, which is the only notice that a cancellation gives.
 */
final class CallScope {

  static final String ATTRIBUTE = "dev.hashing.callScope";

  private final Map<String, Attempts> attempts = new HashMap<>(2);
  private final List<Runnable> releases = new ArrayList<>();
  private boolean closed;

  static @Nullable CallScope of(@Nullable RequestData request) {
    return request != null && RequestParts.attribute(request, ATTRIBUTE) instanceof CallScope scope
        ? scope
        : null;
  }

  /** A forward to another path of the same service is a new request, not a retry. */
  synchronized Attempts attempts(String service, URI url) {
    return attempts.computeIfAbsent(service + url.getRawPath(), unused -> new Attempts());
  }

  /** Runs the release when the scope closes, or now if it has. */
  synchronized void onClose(Runnable release) {
    releases.add(release);
    if (closed) {
      close();
    }
  }

  synchronized void close() {
    closed = true;
    releases.forEach(Runnable::run);
    releases.clear();
  }
}
