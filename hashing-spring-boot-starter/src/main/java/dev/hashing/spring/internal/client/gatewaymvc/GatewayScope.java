package dev.hashing.spring.internal.client.gatewaymvc;

import static java.util.Objects.requireNonNull;

import dev.hashing.spring.internal.client.scope.Address;
import dev.hashing.spring.internal.client.scope.BodyStream;
import dev.hashing.spring.internal.client.scope.CallerScope;
import dev.hashing.spring.internal.client.scope.Errors;
import dev.hashing.spring.internal.client.scope.Lifecycles;
import dev.hashing.spring.internal.client.scope.Scope;
import dev.hashing.spring.internal.client.scope.Statuses;
import dev.hashing.spring.internal.health.Call;
import dev.hashing.spring.internal.health.End;
import dev.hashing.spring.internal.key.HeldBody;
import dev.hashing.spring.internal.key.KeyExtractor;
import jakarta.servlet.RequestDispatcher;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.InputStream;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.loadbalancer.CompletionContext;
import org.springframework.cloud.client.loadbalancer.Request;
import org.springframework.cloud.gateway.server.mvc.common.MvcUtils;
import org.springframework.http.HttpHeaders;
import org.springframework.web.servlet.function.ServerResponse;

/**
 * One request through Gateway MVC, with any forwards to a fallback. Where the {@link
 * ExchangeAdapter} does not see an attempt, Spring's lifecycle hooks tell of it.
 */
final class GatewayScope extends CallerScope {
  private static final String UNFOLLOWED =
      "Only Spring's lifecycle hooks can follow some of this gateway's calls, so those are not"
          + " redispatched, and a failed upload may count against its node. That is a route with a"
          + " handler of its own, or a ProxyExchange bean of a class that cannot safely be subclassed";

  static final String STREAM = MvcUtils.CLIENT_RESPONSE_INPUT_STREAM_ATTR;

  private final HttpServletRequest request;
  private final HttpServletResponse servletResponse;
  private final @Nullable HeldBody body;
  private final boolean followsExchanges;
  private final AtomicInteger forwards = new AtomicInteger();

  private volatile boolean balancing;
  private volatile @Nullable Call exchanged;

  /** The stream from which an attempt has read some of the caller's body. */
  private volatile @Nullable InputStream spent;

  GatewayScope(
      HttpServletRequest request,
      HttpServletResponse servletResponse,
      @Nullable HeldBody body,
      boolean followsExchanges) {
    this.request = request;
    this.servletResponse = servletResponse;
    this.body = body;
    this.followsExchanges = followsExchanges;
  }

  static @Nullable GatewayScope of(HttpServletRequest request) {
    return request.getAttribute(Scope.ATTRIBUTE) instanceof GatewayScope scope ? scope : null;
  }

  /**
   * This gateway's Retry filter leaves no mark, so it moves on as any resend does: after a failure.
   */
  @Override
  protected boolean isRetry() {
    return false;
  }

  /** Returns whether the gateway is within the load-balancing filter of a hashed service. */
  boolean isBalancing() {
    return balancing && call() != null;
  }

  @Override
  public void onStartRequest() {
    balancing = true;
  }

  /** Says that the transport has been given this call. */
  void exchanging(Call call) {
    exchanged = call;
  }

  /** A circuit breaker that runs out of time leaves the transport waiting on another thread. */
  @Override
  protected End endIfLeft() {
    Call call = call();
    return call != null && call.equals(exchanged) && call.status() == 0
        ? End.ABANDONED
        : End.CALLERS_OWN;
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

  /** Counts a forward as begun or ended, and returns how many are under way. */
  int forwarded(int change) {
    return forwards.addAndGet(change);
  }

  void spend(InputStream upload) {
    spent = upload;
  }

  boolean hasSpent(InputStream upload) {
    return upload.equals(spent);
  }

  /**
   * Tells the call of its answer, and follows the body. The gateway copies to the caller whichever
   * stream it finds among a request's attributes.
   *
   * @param replace puts a stream there
   */
  void answered(
      Call call, ServerResponse response, @Nullable Object stream, Consumer<InputStream> replace) {
    Statuses.headers(call, response.statusCode().value(), response.headers()::getFirst);
    try {
      // On this attempt's own answer, so that a retry drops them with it.
      complete((name, value) -> add(call, response, name, value), response.headers()::set);
    } catch (UnsupportedOperationException readOnly) { // as a handler of one's own may make it
      complete(servletResponse::addHeader, servletResponse::setHeader);
    }
    if (stream instanceof InputStream fresh && !(fresh instanceof Download)) {
      replace.accept(new Download(MovedStream.of(fresh, this, response), call, response));
    } else {
      call.end(End.ANSWERED);
    }
  }

  /** A route's filters may replace {@code Cache-Control}, so that goes where they cannot reach. */
  private void add(Call call, ServerResponse response, String name, String value) {
    if (!name.equals(HttpHeaders.CACHE_CONTROL)) {
      response.headers().add(name, value);
    } else if (!call.hasEnded() && !servletResponse.getHeaders(name).contains(value)) {
      servletResponse.addHeader(name, value);
    }
  }

  private final class Download extends BodyStream {
    private final boolean isFinal;

    Download(InputStream stream, Call call, ServerResponse response) {
      super(stream, call, method(), response.headers()::getFirst);
      isFinal =
          response.statusCode().is2xxSuccessful()
              && response.headers().getFirst(HttpHeaders.CONTENT_LENGTH) == null;
    }

    /** A streamed answer may last for long, and nothing is sent again once it has begun well. */
    @Override
    public int read(byte[] buffer, int offset, int most) throws IOException {
      int count = super.read(buffer, offset, most);
      if (body != null && isFinal && count > 0) {
        body.release();
      }
      return count;
    }
  }

  @Override
  public void onComplete(CompletionContext<?, ServiceInstance, ?> completion) {
    balancing = false;
    Call call = call();
    if (call == null || call.hasEnded() || call.status() != 0) {
      return;
    }
    if (call.equals(exchanged)) {
      call.end(End.ABANDONED);
      return;
    }
    Throwable error = completion.getThrowable();
    Address node = Lifecycles.nodeOf(completion);
    Object answer = completion.getClientResponse();
    if (answer instanceof ServerResponse response) {
      Map<String, Object> attributes = attributesOf(completion);
      answered(call, response, attributes.get(STREAM), stream -> attributes.put(STREAM, stream));
    } else if (!followsExchanges || (error != null && node != null && Errors.names(error, node))) {
      Lifecycles.report(completion, call);
    } else {
      call.end(End.CALLERS_OWN); // a filter has failed before the request was sent
      return;
    }
    requireNonNull(service()).warnOnce(UNFOLLOWED);
  }

  private static Map<String, Object> attributesOf(CompletionContext<?, ?, ?> completion) {
    Request<?> balanced = requireNonNull(completion.getLoadBalancerRequest());
    return requireNonNull(KeyExtractor.httpRequest(balanced.getContext())).getAttributes();
  }

  /** Says that the gateway is done with the request. */
  void leave() {
    Call call = call();
    close(call != null && call.status() != 0 ? End.ANSWERED : endIfLeft());
    if (body != null) {
      body.release();
    }
  }
}
