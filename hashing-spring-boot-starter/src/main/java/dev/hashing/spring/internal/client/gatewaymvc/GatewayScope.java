package dev.hashing.spring.internal.client.gatewaymvc;

import static java.util.Objects.requireNonNull;

import dev.hashing.spring.internal.client.scope.Address;
import dev.hashing.spring.internal.client.scope.BodyStream;
import dev.hashing.spring.internal.client.scope.CallerScope;
import dev.hashing.spring.internal.client.scope.Errors;
import dev.hashing.spring.internal.client.scope.Lifecycles;
import dev.hashing.spring.internal.client.scope.Statuses;
import dev.hashing.spring.internal.health.Call;
import dev.hashing.spring.internal.health.End;
import dev.hashing.spring.internal.key.Caller;
import dev.hashing.spring.internal.key.KeyExtractor;
import dev.hashing.spring.internal.routing.Trail;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.InputStream;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.loadbalancer.CompletionContext;
import org.springframework.cloud.client.loadbalancer.Request;
import org.springframework.cloud.gateway.server.mvc.common.MvcUtils;
import org.springframework.http.HttpHeaders;
import org.springframework.web.servlet.function.AsyncServerResponse;
import org.springframework.web.servlet.function.ServerResponse;

/**
 * One pass of a {@link GatewayRequest} through the load-balancing filter. Where the {@link
 * ExchangeAdapter} does not see an attempt, Spring's lifecycle hooks tell of it.
 */
final class GatewayScope extends CallerScope {
  private static final String UNFOLLOWED =
      "Only Spring's lifecycle hooks can follow some of this gateway's calls, so those are not"
          + " redispatched, and a failed upload may count against its node. That is a route with a"
          + " handler of its own, or a ProxyExchange bean of a class that cannot safely be subclassed";

  static final String STREAM = MvcUtils.CLIENT_RESPONSE_INPUT_STREAM_ATTR;

  private final GatewayRequest request;
  private final boolean followsExchanges;

  private volatile boolean balancing;
  private volatile boolean asynchronous;
  private volatile @Nullable Call exchanged;

  GatewayScope(GatewayRequest request, Trail trail, boolean followsExchanges) {
    super(trail);
    this.request = request;
    this.followsExchanges = followsExchanges;
  }

  GatewayRequest request() {
    return request;
  }

  @Override
  protected Caller caller() {
    return request;
  }

  /**
   * Returns whether the gateway is within the load-balancing filter of a hashed service, or has
   * left what is within it to another thread.
   */
  boolean isBalancing() {
    return (balancing || (asynchronous && !isClosed())) && call() != null;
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

  /**
   * Tells the call of its answer, and follows the body. The gateway copies to the caller whichever
   * stream it finds among a request's attributes. Once the scope is closed, those are another
   * pass's or another request's.
   *
   * @param stream finds the stream there
   * @param replace puts a stream there
   */
  void answered(
      Call call,
      ServerResponse response,
      Supplier<@Nullable Object> stream,
      Consumer<InputStream> replace) {
    synchronized (request) {
      if (isClosed()) {
        return;
      }
      Statuses.headers(call, response.statusCode().value(), response.headers()::getFirst);
      HttpServletResponse callers = request.responseFor(this);
      try {
        // On this attempt's own answer, so that a retry drops them with it.
        complete(
            (name, value) -> add(call, response, callers, name, value), response.headers()::set);
      } catch (UnsupportedOperationException readOnly) { // as a handler of one's own may make it
        if (callers != null) {
          complete(callers::addHeader, callers::setHeader);
        }
      }
      if (stream.get() instanceof InputStream fresh && !(fresh instanceof Download)) {
        replace.accept(new Download(MovedStream.of(fresh, this, response), call, response));
      } else {
        call.end(End.ANSWERED);
      }
    }
  }

  /** A route's filters may replace {@code Cache-Control}, so that goes where they cannot reach. */
  private static void add(
      Call call,
      ServerResponse response,
      @Nullable HttpServletResponse callers,
      String name,
      String value) {
    if (callers == null || !name.equals(HttpHeaders.CACHE_CONTROL)) {
      response.headers().add(name, value);
    } else if (!call.hasEnded() && !callers.getHeaders(name).contains(value)) {
      callers.addHeader(name, value);
    }
  }

  private final class Download extends BodyStream {
    private final boolean isFinal;

    Download(InputStream stream, Call call, ServerResponse response) {
      super(stream, call, request.method(), response.headers()::getFirst);
      isFinal =
          response.statusCode().is2xxSuccessful()
              && response.headers().getFirst(HttpHeaders.CONTENT_LENGTH) == null;
    }

    /** A streamed answer may last for long, and nothing is sent again once it has begun well. */
    @Override
    public int read(byte[] buffer, int offset, int most) throws IOException {
      int count = super.read(buffer, offset, most);
      if (isFinal && count > 0) {
        request.releaseBody();
      }
      return count;
    }
  }

  @Override
  public void onComplete(CompletionContext<?, ServiceInstance, ?> completion) {
    Object answer = completion.getClientResponse();
    asynchronous = answer instanceof AsyncServerResponse;
    balancing = false;
    Call call = call();
    if (call == null || call.hasEnded() || call.status() != 0) {
      return;
    }
    if (asynchronous) {
      // It has no status yet, and throws if asked for one.
      if (!followsExchanges) {
        requireNonNull(service()).warnOnce(UNFOLLOWED);
      }
      return;
    }
    if (call.equals(exchanged)) {
      call.end(End.ABANDONED);
      return;
    }
    Throwable error = completion.getThrowable();
    Address node = Lifecycles.nodeOf(completion);
    if (answer instanceof ServerResponse response) {
      Map<String, Object> attributes = attributesOf(completion);
      answered(
          call, response, () -> attributes.get(STREAM), stream -> attributes.put(STREAM, stream));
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

  /** Says that the request goes on without this pass. */
  void giveUp() {
    close(endIfLeft());
  }

  /** Says that the gateway is done with the request. */
  void leave() {
    Call call = call();
    close(call != null && call.status() != 0 ? End.ANSWERED : endIfLeft());
  }
}
