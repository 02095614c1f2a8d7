package dev.hashing.spring.internal.client.gatewayflux;

import dev.hashing.spring.internal.config.ServiceSettings;
import dev.hashing.spring.internal.key.BodyBudget;
import dev.hashing.spring.internal.key.CallersBody;
import dev.hashing.spring.internal.key.HeldBody;
import java.nio.ByteBuffer;
import java.util.List;
import org.springframework.cloud.gateway.filter.GatewayFilterChain;
import org.springframework.cloud.gateway.support.ServerWebExchangeUtils;
import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.core.io.buffer.DataBufferFactory;
import org.springframework.core.io.buffer.DataBufferUtils;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.http.server.reactive.ServerHttpRequestDecorator;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.SynchronousSink;

/**
 * Keeps a request back while its body is read for a key. What is read goes to the heap, so no
 * buffer is left to release if the caller hangs up or the request is never sent.
 */
final class ReadAhead {
  private final ServerWebExchange exchange;
  private final ServiceSettings settings;
  private final DataBufferFactory buffers;
  private final HeldBody held;

  /**
   * Whether the gateway has all of the body in one buffer already, as it does for a Retry filter.
   */
  private final boolean cached;

  private boolean flowing;

  private ReadAhead(ServerWebExchange exchange, ServiceSettings settings, BodyBudget budget) {
    this.exchange = exchange;
    this.settings = settings;
    this.buffers = exchange.getResponse().bufferFactory();
    this.held = new HeldBody(exchange.getRequest().getHeaders()::getFirst, budget);
    this.cached =
        exchange.getAttribute(ServerWebExchangeUtils.CACHED_REQUEST_BODY_ATTR)
            instanceof DataBuffer;
  }

  /** Passes the request on once its key can be known. */
  static Mono<Void> filter(
      ServerWebExchange exchange,
      GatewayFilterChain chain,
      ServiceSettings settings,
      BodyBudget budget) {
    return Mono.defer(() -> new ReadAhead(exchange, settings, budget).readAndPassOn(chain));
  }

  private Mono<Void> readAndPassOn(GatewayFilterChain chain) {
    // A fallback route gets the body that was read for the first.
    if (exchange.getAttribute(CallersBody.ATTRIBUTE) instanceof CallersBody earlier
        && earlier.read(0).isWhole()) {
      return chain.filter(exchange);
    }
    exchange.getAttributes().put(CallersBody.ATTRIBUTE, (CallersBody) limit -> held);
    if (!held.wants(settings.bodyLimit())) {
      return chain.filter(exchange);
    }
    // Nothing is sent again once the answer has begun, and a streamed one may last for long.
    exchange.getResponse().beforeCommit(() -> Mono.fromRunnable(held::release));
    return (cached ? readCached(chain) : readStream(chain)).doFinally(signal -> held.release());
  }

  /** The gateway's own copy goes to the node, so this one is only for the key. */
  private Mono<Void> readCached(GatewayFilterChain chain) {
    DataBuffer body =
        exchange.getRequiredAttribute(ServerWebExchangeUtils.CACHED_REQUEST_BODY_ATTR);
    held.borrow(
        body.readableByteCount(),
        () -> {
          ByteBuffer copy = ByteBuffer.allocate(body.readableByteCount());
          body.toByteBuffer(copy);
          return copy.array();
        });
    return chain.filter(exchange);
  }

  private Mono<Void> readStream(GatewayFilterChain chain) {
    return exchange
        .getRequest()
        .getBody()
        .handle(this::accept)
        .switchOnFirst(
            (first, rest) -> {
              if (first.isOnError()) {
                return rest.then();
              }
              if (first.isOnComplete()) {
                held.end();
                return chain.filter(withBody(Flux.defer(this::heldBytes)));
              }
              // A body that is not all here cannot be sent twice, so its start need not be kept.
              return chain.filter(
                  withBody(
                      Flux.defer(this::heldBytes)
                          .doOnComplete(held::release)
                          .concatWith(rest.skip(1))));
            })
        .then();
  }

  /** Passes on nothing while more is wanted, then an empty buffer as a sign, and then the rest. */
  private void accept(DataBuffer buffer, SynchronousSink<DataBuffer> next) {
    if (flowing) {
      next.next(buffer);
      return;
    }
    byte[] piece = new byte[buffer.readableByteCount()];
    DataBufferUtils.release(buffer.read(piece));
    held.add(piece);
    held.stopAtTheKeyOf(settings);
    if (!held.wants(settings.bodyLimit())) {
      flowing = true;
      next.next(buffers.wrap(new byte[0]));
    }
  }

  private Flux<DataBuffer> heldBytes() {
    List<byte[]> pieces = held.pieces();
    return pieces == null
        ? Flux.error(
            new IllegalStateException("The request's body has been sent, and was not kept"))
        : Flux.fromIterable(pieces).map(buffers::wrap);
  }

  private ServerWebExchange withBody(Flux<DataBuffer> body) {
    ServerHttpRequest request =
        new ServerHttpRequestDecorator(exchange.getRequest()) {
          @Override
          public Flux<DataBuffer> getBody() {
            return body;
          }
        };
    return exchange.mutate().request(request).build();
  }
}
