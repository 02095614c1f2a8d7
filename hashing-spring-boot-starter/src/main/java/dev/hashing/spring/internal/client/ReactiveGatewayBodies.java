package dev.hashing.spring.internal.client;

import dev.hashing.spring.internal.config.ServiceSettings;
import dev.hashing.spring.internal.key.CallersBody;
import dev.hashing.spring.internal.service.HashedServices;
import java.io.ByteArrayOutputStream;
import java.net.URI;
import org.springframework.cloud.gateway.filter.AdaptCachedBodyGlobalFilter;
import org.springframework.cloud.gateway.filter.GatewayFilterChain;
import org.springframework.cloud.gateway.filter.GlobalFilter;
import org.springframework.cloud.gateway.route.Route;
import org.springframework.cloud.gateway.support.ServerWebExchangeUtils;
import org.springframework.core.Ordered;
import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.core.io.buffer.DataBufferFactory;
import org.springframework.core.io.buffer.DataBufferUtils;
import org.springframework.http.MediaType;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.http.server.reactive.ServerHttpRequestDecorator;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.SynchronousSink;

/**
 * Reads a body ahead on Gateway WebFlux, for a key source. It comes before the route's filters, so
 * that whichever of them sends the request again, or elsewhere, still has the body.
 */
final class ReactiveGatewayBodies implements GlobalFilter, Ordered {
  private final HashedServices services;

  ReactiveGatewayBodies(HashedServices services) {
    this.services = services;
  }

  /** Just after the filter that hands back a body that a predicate has read. */
  @Override
  public int getOrder() {
    return new AdaptCachedBodyGlobalFilter().getOrder() + 1;
  }

  @Override
  public Mono<Void> filter(ServerWebExchange exchange, GatewayFilterChain chain) {
    int limit = services.settings().usesBodyOrNewCookie() ? limit(exchange) : 0;
    MediaType type =
        limit == 0 || isCachedAndLarger(exchange, limit)
            ? null
            : CallersBody.jsonType(exchange.getRequest().getHeaders()::getFirst, limit);
    return type == null
        ? chain.filter(exchange)
        : Mono.defer(() -> readAhead(exchange, chain, type, limit));
  }

  /** Returns the limit of the service in the route's lb://NAME or lb:https://NAME, or 0. */
  private int limit(ServerWebExchange exchange) {
    Route route = exchange.getAttribute(ServerWebExchangeUtils.GATEWAY_ROUTE_ATTR);
    if (route == null || !"lb".equals(route.getUri().getScheme())) {
      return 0;
    }
    URI uri = route.getUri();
    String name = (uri.isOpaque() ? URI.create(uri.getRawSchemeSpecificPart()) : uri).getHost();
    ServiceSettings settings = name == null ? null : services.settings().of(name);
    return settings == null ? 0 : settings.bodyLimit();
  }

  /** On a route with a Retry filter, the gateway has read all of the body into one buffer. */
  private static boolean isCachedAndLarger(ServerWebExchange exchange, int limit) {
    return exchange.getAttribute(ServerWebExchangeUtils.CACHED_REQUEST_BODY_ATTR)
            instanceof DataBuffer cached
        && cached.readableByteCount() > limit;
  }

  private static Mono<Void> readAhead(
      ServerWebExchange exchange, GatewayFilterChain chain, MediaType type, int limit) {
    DataBufferFactory buffers = exchange.getResponse().bufferFactory();
    Head head = new Head(limit, buffers);
    return exchange
        .getRequest()
        .getBody()
        .handle(head::accept)
        .switchOnFirst(
            (first, body) -> {
              if (first.isOnError()) {
                return body.then();
              }
              if (first.isOnNext()) {
                return chain.filter(withBody(exchange, body));
              }
              CallersBody.Json json = new CallersBody.Json(head.take(), type.getCharset());
              exchange.getAttributes().put(CallersBody.ATTRIBUTE, (CallersBody) most -> json);
              Flux<DataBuffer> again = Mono.fromSupplier(() -> buffers.wrap(json.bytes())).flux();
              return chain.filter(
                  withBody(exchange, json.bytes().length == 0 ? Flux.empty() : again));
            })
        .then();
  }

  private static ServerWebExchange withBody(ServerWebExchange exchange, Flux<DataBuffer> body) {
    ServerHttpRequest request =
        new ServerHttpRequestDecorator(exchange.getRequest()) {
          @Override
          public Flux<DataBuffer> getBody() {
            return body;
          }
        };
    return exchange.mutate().request(request).build();
  }

  /**
   * Keeps a body back until it passes the limit, and from then on lets it flow. What it keeps is on
   * the heap, so nothing is left to release if the caller hangs up or the request is never sent.
   */
  private static final class Head {
    private final int limit;
    private final DataBufferFactory buffers;
    private ByteArrayOutputStream kept = new ByteArrayOutputStream();
    private boolean flowing;

    Head(int limit, DataBufferFactory buffers) {
      this.limit = limit;
      this.buffers = buffers;
    }

    void accept(DataBuffer buffer, SynchronousSink<DataBuffer> next) {
      if (flowing) {
        next.next(buffer);
        return;
      }
      byte[] bytes = new byte[buffer.readableByteCount()];
      DataBufferUtils.release(buffer.read(bytes));
      kept.writeBytes(bytes);
      if (kept.size() > limit) {
        flowing = true;
        next.next(buffers.wrap(take()));
      }
    }

    byte[] take() {
      byte[] bytes = kept.toByteArray();
      kept = new ByteArrayOutputStream();
      return bytes;
    }
  }
}
