package dev.hashing.spring.internal.client.gatewayflux;

import static java.util.Objects.requireNonNull;

import dev.hashing.spring.internal.client.scope.Lifecycles;
import dev.hashing.spring.internal.config.ServiceSettings;
import dev.hashing.spring.internal.health.Call;
import dev.hashing.spring.internal.health.End;
import dev.hashing.spring.internal.key.ClientAddress;
import dev.hashing.spring.internal.service.HashedServices;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.Arrays;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.gateway.filter.GatewayFilterChain;
import org.springframework.cloud.gateway.filter.GlobalFilter;
import org.springframework.cloud.gateway.filter.ReactiveLoadBalancerClientFilter;
import org.springframework.cloud.gateway.support.ServerWebExchangeUtils;
import org.springframework.core.Ordered;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatusCode;
import org.springframework.web.server.ResponseStatusException;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.Mono;

/**
 * Makes the attempts of a request to a hashed service, and redispatches it. It comes just before
 * Spring's load-balancing filter, and so before any filter that can send to a node.
 */
final class AttemptFilter implements GlobalFilter, Ordered {
  private static final String UNFOLLOWED_SOCKETS =
      "WebSockets are not followed, so they are no load and their failures eject nobody. The"
          + " WebSocketClient bean is of a class that cannot safely be subclassed";

  private final HashedServices services;
  private final BooleanSupplier followsWebSockets;

  AttemptFilter(HashedServices services, BooleanSupplier followsWebSockets) {
    this.services = services;
    this.followsWebSockets = followsWebSockets;
  }

  @Override
  public int getOrder() {
    return ReactiveLoadBalancerClientFilter.LOAD_BALANCER_CLIENT_FILTER_ORDER - 1;
  }

  @Override
  public Mono<Void> filter(ServerWebExchange exchange, GatewayFilterChain chain) {
    URI url = exchange.getAttribute(ServerWebExchangeUtils.GATEWAY_REQUEST_URL_ATTR);
    ServiceSettings settings = url == null ? null : settingsOf(url, exchange);
    if (url == null || settings == null) {
      return chain.filter(exchange);
    }
    GatewayScope scope = GatewayScope.of(exchange);
    offerClientAddress(exchange, settings);
    AnswerHeaders.prepare(exchange, scope, settings);
    return isWebSocket(exchange)
        ? webSocket(exchange, chain, scope)
        : attempt(exchange, chain, scope, url);
  }

  private @Nullable ServiceSettings settingsOf(URI url, ServerWebExchange exchange) {
    boolean balanced =
        "lb".equals(url.getScheme())
            || "lb"
                .equals(exchange.getAttribute(ServerWebExchangeUtils.GATEWAY_SCHEME_PREFIX_ATTR));
    return balanced && url.getHost() != null ? services.settings().of(url.getHost()) : null;
  }

  private static void offerClientAddress(ServerWebExchange exchange, ServiceSettings settings) {
    InetSocketAddress peer =
        settings.readsClientAddress() ? exchange.getRequest().getRemoteAddress() : null;
    if (peer != null) {
      String host = peer.isUnresolved() ? peer.getHostString() : peer.getAddress().getHostAddress();
      exchange.getAttributes().put(ClientAddress.ATTRIBUTE, host);
    }
  }

  private static Mono<Void> attempt(
      ServerWebExchange exchange, GatewayFilterChain chain, GatewayScope scope, URI url) {
    Attempt attempt = new Attempt(exchange, scope);
    return Lifecycles.declined(chain.filter(exchange.mutate().request(attempt).build()))
        .doOnSuccess(done -> attempt.answered())
        .doOnCancel(attempt::cancelled)
        .onErrorResume(
            error -> {
              attempt.failed(error);
              if (!attempt.isUnsent() || !scope.trail().redispatch(() -> true)) {
                return Mono.error(refusalBehind(error));
              }
              ServerWebExchangeUtils.removeAlreadyRouted(exchange);
              exchange.getAttributes().put(ServerWebExchangeUtils.GATEWAY_REQUEST_URL_ATTR, url);
              return attempt(exchange, chain, scope, url);
            });
  }

  /** Spring's Micrometer listener throws when a request got no node, and so hides the reason. */
  private static Throwable refusalBehind(Throwable error) {
    return Arrays.stream(error.getSuppressed())
        .filter(
            hidden ->
                error instanceof NullPointerException && hidden instanceof ResponseStatusException)
        .findFirst()
        .orElse(error);
  }

  private static boolean isWebSocket(ServerWebExchange exchange) {
    return "websocket"
        .equalsIgnoreCase(exchange.getRequest().getHeaders().getFirst(HttpHeaders.UPGRADE));
  }

  /**
   * The gateway answers the caller's handshake first, and dials the node afterwards. So the scope
   * goes on to the {@link WebSocketAdapter}, in the Reactor context, unless the gateway refuses.
   */
  private Mono<Void> webSocket(
      ServerWebExchange exchange, GatewayFilterChain chain, GatewayScope scope) {
    return Lifecycles.declined(chain.filter(exchange))
        .doOnSuccess(done -> handOver(exchange, scope))
        .doOnError(error -> scope.trail().end(End.CALLERS_OWN))
        .onErrorMap(AttemptFilter::refusalBehind)
        .contextWrite(context -> context.put(GatewayScope.class, scope));
  }

  private void handOver(ServerWebExchange exchange, GatewayScope scope) {
    HttpStatusCode status = exchange.getResponse().getStatusCode();
    Call call = scope.call();
    if (call == null || (status != null && status.isError())) {
      scope.trail().end(End.CALLERS_OWN);
    } else if (followsWebSockets.getAsBoolean()) {
      scope.upgraded(call);
    } else {
      call.end(End.CALLERS_OWN);
      requireNonNull(scope.service()).warnOnce(UNFOLLOWED_SOCKETS);
    }
  }
}
