package dev.hashing.spring.internal.client;

import static java.util.Objects.requireNonNull;

import dev.hashing.spring.internal.health.Call;
import dev.hashing.spring.internal.health.End;
import dev.hashing.spring.internal.key.KeyExtractor;
import dev.hashing.spring.internal.key.RequestParts;
import dev.hashing.spring.internal.routing.Trail;
import java.io.IOException;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.loadbalancer.Request;
import org.springframework.cloud.client.loadbalancer.RequestData;

/**
 * One request of a client, as its adapter follows it. The balancer finds it in the request's
 * attributes. The blocking clients pass none on, so theirs is on the thread while they run.
 */
class Scope {
  static final String ATTRIBUTE = "dev.hashing.callScope";

  private static final ThreadLocal<@Nullable Scope> ON_THREAD = new ThreadLocal<>();

  /** A blocking client's whole request. */
  interface Exchange<T> {
    T run() throws IOException;
  }

  private volatile Trail trail = new Trail();
  private volatile @Nullable String service;
  private volatile @Nullable String path;
  private volatile boolean closed;

  /** Returns the scope that an adapter put in the attributes, if there is one. */
  static @Nullable Scope inAttributes(@Nullable Request<?> request) {
    RequestData http = http(request);
    return http != null && RequestParts.attribute(http, ATTRIBUTE) instanceof Scope scope
        ? scope
        : null;
  }

  /** Returns the scope of the blocking client that this thread is in, if it calls this service. */
  static @Nullable Scope onThread(@Nullable Request<?> request, String service) {
    Scope scope = ON_THREAD.get();
    return scope != null && http(request) != null && service.equalsIgnoreCase(scope.service)
        ? scope
        : null;
  }

  /** Ends the request's last attempt, and returns its trail; null if no adapter follows it. */
  static @Nullable Trail trailForChoice(@Nullable Request<?> request, String service) {
    Scope carried = inAttributes(request);
    Scope scope = carried != null ? carried : onThread(request, service);
    return scope == null ? null : scope.next(service, requireNonNull(http(request)));
  }

  private static @Nullable RequestData http(@Nullable Request<?> request) {
    return request == null ? null : KeyExtractor.httpRequest(request.getContext());
  }

  /** A forward to another service or path is a new request. */
  private Trail next(String nextService, RequestData request) {
    String nextPath = request.getUrl().getRawPath();
    boolean retry = isRetry() && nextService.equals(service) && Objects.equals(nextPath, path);
    trail.end(End.CALLERS_OWN);
    service = nextService;
    path = nextPath;
    if (!retry) {
      trail = new Trail();
    }
    if (closed) {
      trail.close(End.CALLERS_OWN);
    }
    return trail;
  }

  /** Says whether the choice that is about to be made is a retry. It is asked once for each. */
  boolean isRetry() {
    return true;
  }

  final Trail trail() {
    return trail;
  }

  /** Returns the call of the latest attempt, or null if the request was not hashed. */
  final @Nullable Call call() {
    return trail.call();
  }

  /** Leaves the call to whoever reads its body, and who may never do so. */
  final @Nullable Call handOverToReader() {
    Call call = trail.handOver();
    if (call != null) {
      call.awaitingCaller(true);
      call.watched(false);
    }
    return call;
  }

  /** Ends the request, and its call unless that has ended or been handed over. */
  final void close(End end) {
    closed = true;
    trail.close(end);
  }

  /** Runs a blocking client's request to a service within this scope, and closes it. */
  final <T> T around(String called, Exchange<T> exchange) throws IOException {
    Scope outer = ON_THREAD.get();
    service = called;
    ON_THREAD.set(this);
    try {
      return exchange.run();
    } finally {
      ON_THREAD.set(outer);
      close(End.CALLERS_OWN);
    }
  }
}
