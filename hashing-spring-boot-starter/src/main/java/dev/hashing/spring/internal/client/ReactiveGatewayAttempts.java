package dev.hashing.spring.internal.client;

import static java.util.Objects.requireNonNull;

import dev.hashing.spring.internal.health.Call;
import dev.hashing.spring.internal.health.End;
import org.springframework.cloud.gateway.filter.GatewayFilterChain;
import org.springframework.cloud.gateway.filter.GlobalFilter;
import org.springframework.cloud.gateway.support.ServerWebExchangeUtils;
import org.springframework.core.Ordered;
import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.HttpStatusCode;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.http.server.reactive.ServerHttpRequestDecorator;
import org.springframework.web.server.ResponseStatusException;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.netty.http.client.HttpClientResponse;

/**
 * Follows each attempt through Gateway WebFlux up to its headers. It comes last before the filters
 * that send, so no other filter's error or status is taken for the node's.
 */
final class ReactiveGatewayAttempts implements GlobalFilter, Ordered {
  @Override
  public int getOrder() {
    return LOWEST_PRECEDENCE - 2;
  }

  @Override
  public Mono<Void> filter(ServerWebExchange exchange, GatewayFilterChain chain) {
    Scope scope = exchange.getAttribute(Scope.ATTRIBUTE);
    if (scope == null || scope.call() == null) {
      return chain.filter(exchange);
    }
    scope.trail().sending();
    Call call = requireNonNull(scope.call());
    if (isWebSocket(exchange)) {
      return webSocket(exchange, chain, scope, call);
    }
    Object earlier = exchange.getAttribute(ServerWebExchangeUtils.CLIENT_RESPONSE_ATTR);
    return chain
        .filter(watchingUpload(exchange, call))
        .doOnSuccess(
            done -> {
              if (exchange.getAttribute(ServerWebExchangeUtils.CLIENT_RESPONSE_ATTR)
                      instanceof HttpClientResponse answer
                  && !answer.equals(earlier)) {
                call.headers(answer.status().code());
              }
            })
        // The gateway wraps its response time-out in a 504.
        .doOnError(
            e -> call.end(Errors.endOf(e instanceof ResponseStatusException ? e.getCause() : e)))
        .doOnCancel(() -> call.end(End.ABANDONED));
  }

  private static ServerWebExchange watchingUpload(ServerWebExchange exchange, Call call) {
    HttpHeaders headers = exchange.getRequest().getHeaders();
    if (exchange.getRequest().getMethod().equals(HttpMethod.GET)
        && headers.getFirst(HttpHeaders.CONTENT_LENGTH) == null
        && headers.getFirst(HttpHeaders.TRANSFER_ENCODING) == null) {
      return exchange;
    }
    ServerHttpRequest watched =
        new ServerHttpRequestDecorator(exchange.getRequest()) {
          @Override
          public Flux<DataBuffer> getBody() {
            return BodyFlux.upload(super.getBody(), call);
          }
        };
    return exchange.mutate().request(watched).build();
  }

  private static boolean isWebSocket(ServerWebExchange exchange) {
    return "websocket"
        .equalsIgnoreCase(exchange.getRequest().getHeaders().getFirst(HttpHeaders.UPGRADE));
  }

  /**
   * The gateway answers the caller's handshake first, and dials the node afterwards. So the call
   * goes on to the {@link WebSocketAdapter}, in the Reactor context, unless the gateway refuses.
   */
  private static Mono<Void> webSocket(
      ServerWebExchange exchange, GatewayFilterChain chain, Scope scope, Call call) {
    call.watched(false);
    return chain
        .filter(exchange)
        .doOnSuccess(
            done -> {
              HttpStatusCode status = exchange.getResponse().getStatusCode();
              if (status == null || !status.isError()) {
                scope.trail().handOver();
              }
            })
        .contextWrite(context -> context.put(Call.class, call));
  }
}
