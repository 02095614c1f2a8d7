package dev.hashing.spring.internal.client.gatewayflux;

import dev.hashing.spring.internal.client.scope.CallerScope;
import dev.hashing.spring.internal.client.scope.Scope;
import dev.hashing.spring.internal.health.Call;
import dev.hashing.spring.internal.health.End;
import dev.hashing.spring.internal.key.Caller;
import dev.hashing.spring.internal.key.RequestParts;
import dev.hashing.spring.internal.routing.Trail;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.gateway.filter.factory.RetryGatewayFilterFactory;
import org.springframework.cloud.gateway.support.ServerWebExchangeUtils;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.SignalType;

/** One request through Gateway WebFlux. */
final class GatewayScope extends CallerScope implements Caller {
  private static final String BREAKAGE =
      ServerWebExchangeUtils.CIRCUITBREAKER_EXECUTION_EXCEPTION_ATTR;

  private final ServerWebExchange exchange;
  private final boolean enclosed;
  private final @Nullable Object breakage;
  private final AtomicBoolean takenUp = new AtomicBoolean();
  private volatile @Nullable Object iteration;
  private volatile boolean upgraded;
  private volatile boolean left;
  private boolean dialled;

  /** The caller's side of a WebSocket, which is known only under {@code close-moved}. */
  volatile MovedSockets.@Nullable CallersSide callersSide;

  private GatewayScope(ServerWebExchange exchange, boolean enclosed) {
    super(new Trail());
    this.exchange = exchange;
    this.enclosed = enclosed;
    this.breakage = exchange.getAttribute(BREAKAGE);
  }

  @Override
  protected Caller caller() {
    return this;
  }

  /**
   * Gives the exchange a new scope.
   *
   * @param enclosed whether {@link #leave} is sure to be called
   */
  static GatewayScope open(ServerWebExchange exchange, boolean enclosed) {
    GatewayScope scope = new GatewayScope(exchange, enclosed);
    exchange.getAttributes().put(Scope.ATTRIBUTE, scope);
    return scope;
  }

  /**
   * Returns the exchange's scope. It has none yet if a filter, and not the route, named the
   * service.
   */
  static GatewayScope of(ServerWebExchange exchange) {
    return exchange.getAttribute(Scope.ATTRIBUTE) instanceof GatewayScope scope && !scope.left
        ? scope
        : open(exchange, false);
  }

  /** The Retry filter counts its attempts. */
  @Override
  protected boolean isRetry() {
    Object last = iteration;
    iteration = exchange.getAttribute(RetryGatewayFilterFactory.RETRY_ITERATION_KEY);
    return !Objects.equals(iteration, last);
  }

  @Override
  public boolean isSecure() {
    return "https".equalsIgnoreCase(exchange.getRequest().getURI().getScheme());
  }

  @Override
  public String host() {
    return Objects.toString(exchange.getRequest().getURI().getHost(), "");
  }

  @Override
  public String path() {
    return exchange.getRequest().getPath().value();
  }

  @Override
  public String method() {
    return exchange.getRequest().getMethod().name();
  }

  @Override
  public List<String> headers(String name) {
    return RequestParts.lines(exchange.getRequest().getHeaders(), name);
  }

  /** Returns whether the caller gets the answer of a fallback, and not of this scope's node. */
  boolean isSuperseded() {
    return !equals(exchange.getAttribute(Scope.ATTRIBUTE))
        || !Objects.equals(breakage, exchange.getAttribute(BREAKAGE));
  }

  /** Returns true the first time. */
  boolean takesUpTheAnswer() {
    return !takenUp.getAndSet(true);
  }

  boolean isEnclosed() {
    return enclosed;
  }

  /**
   * Says that the request lives on as a WebSocket, whose end will close the scope. If the caller is
   * gone before the node is dialled, nothing will, so until then its call can expire.
   */
  synchronized void upgraded(Call call) {
    upgraded = true;
    call.watched(dialled);
  }

  /**
   * Says that the node is being dialled for a WebSocket, which may come before the upgrade is
   * known.
   */
  synchronized void dialling(Call call) {
    dialled = true;
    call.watched(true);
  }

  /** Says that the gateway is done with the exchange. */
  void leave(SignalType how) {
    left = true;
    if (!upgraded) {
      Call call = call();
      close(
          how == SignalType.ON_COMPLETE && call != null && call.status() != 0
              ? End.ANSWERED
              : End.CALLERS_OWN);
    }
  }
}
