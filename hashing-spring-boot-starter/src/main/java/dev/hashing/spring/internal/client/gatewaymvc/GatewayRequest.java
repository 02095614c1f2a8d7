package dev.hashing.spring.internal.client.gatewaymvc;

import static java.util.Objects.requireNonNull;

import dev.hashing.spring.internal.client.scope.Scope;
import dev.hashing.spring.internal.client.scope.Scopes;
import dev.hashing.spring.internal.key.Caller;
import dev.hashing.spring.internal.key.HeldBody;
import dev.hashing.spring.internal.routing.Trail;
import dev.hashing.spring.internal.service.HashedService;
import jakarta.servlet.RequestDispatcher;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.InputStream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.loadbalancer.RequestData;

/** One request through Gateway MVC, with any forwards to a fallback. Thread-safe. */
final class GatewayRequest implements Caller, Scopes {
  /*
   * A circuit breaker that runs out of time leaves its thread running. That thread may fail, get an
   * answer or retry while the fallback is at work, or after the container has recycled the request.
   * So each pass through the load-balancing filter has a scope of its own, which is closed when the
   * request goes on without it. Scopes are closed, and answers completed, under this object's lock.
   */

  /**
   * One pass through the load-balancing filter.
   *
   * @param forwards how many forwards came before the route that made it
   */
  private record Pass(
      RequestData data, HashedService service, Thread thread, int forwards, GatewayScope scope) {
    boolean goesTo(HashedService other, RequestData balanced) {
      return service.equals(other)
          && Objects.equals(data.getUrl().getRawPath(), balanced.getUrl().getRawPath());
    }

    boolean isOnThisThread() {
      return thread.equals(Thread.currentThread());
    }
  }

  private final HttpServletRequest request;
  private final HttpServletResponse response;
  private final @Nullable HeldBody body;
  private final boolean followsExchanges;
  private final AtomicInteger dispatches = new AtomicInteger();

  /** The latest comes first. */
  private final List<Pass> passes = new ArrayList<>(2);

  private Thread containers = Thread.currentThread();
  private int forwards;
  private volatile boolean left;

  /** The stream from which an attempt has read some of the caller's body. */
  private volatile @Nullable InputStream spent;

  GatewayRequest(
      HttpServletRequest request,
      HttpServletResponse response,
      @Nullable HeldBody body,
      boolean followsExchanges) {
    this.request = request;
    this.response = response;
    this.body = body;
    this.followsExchanges = followsExchanges;
  }

  /**
   * Returns the one under way. One that is over stays in its attribute, for late threads to find.
   */
  static @Nullable GatewayRequest of(HttpServletRequest request) {
    return request.getAttribute(Scope.ATTRIBUTE) instanceof GatewayRequest known && !known.left
        ? known
        : null;
  }

  /**
   * This gateway's Retry filter leaves no mark, so a pass moves on as any resend does: after a
   * failure of the last pass to the same service and path.
   */
  @Override
  public synchronized Scope open(RequestData balanced, HashedService service) {
    Scope known = find(balanced);
    if (known != null) {
      return known;
    }
    // A breaker's thread that retries is still in its own route, wherever the request has gone.
    Pass retried = latest(pass -> pass.isOnThisThread() && pass.goesTo(service, balanced));
    int route = retried == null || isOnContainersThread() ? forwards : retried.forwards();
    for (Pass pass : passes) {
      if (pass.forwards() == route && (pass.isOnThisThread() || pass.goesTo(service, balanced))) {
        pass.scope().giveUp();
      }
    }
    Pass last = latest(pass -> pass.forwards() <= route && pass.goesTo(service, balanced));
    Trail trail =
        last != null && last.scope().trail().hasFailed()
            ? last.scope().trail().copy()
            : new Trail();
    GatewayScope scope = new GatewayScope(this, trail, followsExchanges);
    passes.add(0, new Pass(balanced, service, Thread.currentThread(), route, scope));
    if (left) {
      scope.giveUp();
    }
    return scope;
  }

  @Override
  @SuppressWarnings("ReferenceEquality") // a retry's data equals the first attempt's
  public synchronized @Nullable Scope find(RequestData balanced) {
    Pass found = latest(pass -> pass.data() == balanced);
    return found == null ? null : found.scope();
  }

  /**
   * Returns the scope that this thread sends in, or null if it is not sending to a hashed service.
   * A breaker within the load-balancing filter sends on a thread that has made no pass itself.
   */
  synchronized @Nullable GatewayScope sending() {
    Pass found = latest(pass -> pass.isOnThisThread() && pass.scope().isBalancing());
    if (found == null && !isOnContainersThread()) {
      found = latest(pass -> pass.forwards() == forwards && pass.scope().isBalancing());
    }
    return found == null ? null : found.scope();
  }

  private @Nullable Pass latest(Predicate<Pass> wanted) {
    for (Pass pass : passes) {
      if (wanted.test(pass)) {
        return pass;
      }
    }
    return null;
  }

  private boolean isOnContainersThread() {
    return containers.equals(Thread.currentThread());
  }

  /** Returns the caller's response, or null if the request has left this scope's route. */
  synchronized @Nullable HttpServletResponse responseFor(GatewayScope scope) {
    return latest(pass -> pass.scope().equals(scope) && pass.forwards() == forwards) == null
        ? null
        : response;
  }

  /** Sets a cookie that the choice on this thread has created, whichever route then answers. */
  synchronized void setCookie(String name, String value, @Nullable Duration maxAge) {
    if (!left) {
      Pass choosing = requireNonNull(latest(Pass::isOnThisThread));
      choosing.scope().setCookie(name, value, maxAge, response::addHeader);
    }
  }

  @Override
  public boolean isSecure() {
    return request.isSecure();
  }

  @Override
  public String host() {
    return request.getServerName();
  }

  @Override
  public String path() {
    return request.getAttribute(RequestDispatcher.FORWARD_REQUEST_URI) instanceof String first
        ? first
        : request.getRequestURI();
  }

  @Override
  public String method() {
    return request.getMethod();
  }

  @Override
  public List<String> headers(String name) {
    return Collections.list(request.getHeaders(name));
  }

  /** Counts a dispatch within the first as begun or ended, and returns how many are under way. */
  int dispatched(int change) {
    return dispatches.addAndGet(change);
  }

  /** Says that the request has been forwarded, so that no pass so far will answer it. */
  synchronized void forwarded() {
    forwards++;
    containers = Thread.currentThread();
    passes.forEach(pass -> pass.scope().giveUp());
  }

  void spend(InputStream upload) {
    spent = upload;
  }

  boolean hasSpent(InputStream upload) {
    return upload.equals(spent);
  }

  void releaseBody() {
    if (body != null) {
      body.release();
    }
  }

  /** Says that the gateway is done with the request. */
  synchronized void leave() {
    left = true;
    passes.forEach(pass -> pass.scope().leave());
    releaseBody();
  }
}
