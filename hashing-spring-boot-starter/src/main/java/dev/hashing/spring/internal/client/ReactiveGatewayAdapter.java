package dev.hashing.spring.internal.client;

import dev.hashing.spring.internal.health.Call;
import dev.hashing.spring.internal.health.End;
import java.util.Arrays;
import java.util.Objects;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import org.springframework.cloud.gateway.filter.GatewayFilterChain;
import org.springframework.cloud.gateway.filter.GlobalFilter;
import org.springframework.cloud.gateway.filter.NettyWriteResponseFilter;
import org.springframework.cloud.gateway.filter.factory.RetryGatewayFilterFactory;
import org.springframework.core.PriorityOrdered;
import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.http.server.reactive.ServerHttpResponseDecorator;
import org.springframework.web.server.ResponseStatusException;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.Mono;

/**
 * Follows whole requests through Gateway WebFlux, and the bodies of their answers. {@link
 * ReactiveGatewayAttempts} follows each attempt up to its headers.
 */
final class ReactiveGatewayAdapter implements GlobalFilter, PriorityOrdered {
  private final BooleanSupplier anyHashed;

  ReactiveGatewayAdapter(BooleanSupplier anyHashed) {
    this.anyHashed = anyHashed;
  }

  /**
   * The order of the filter that writes the node's body. Priority puts this just before it, so the
   * body comes here before any filter has changed it.
   */
  @Override
  public int getOrder() {
    return NettyWriteResponseFilter.WRITE_RESPONSE_FILTER_ORDER;
  }

  @Override
  public Mono<Void> filter(ServerWebExchange exchange, GatewayFilterChain chain) {
    if (!anyHashed.getAsBoolean()) {
      return chain.filter(exchange);
    }
    Scope scope = new Retries(exchange);
    exchange.getAttributes().put(Scope.ATTRIBUTE, scope);
    return chain
        .filter(exchange.mutate().response(new Download(exchange.getResponse(), scope)).build())
        .doFinally(signal -> scope.close(End.CALLERS_OWN))
        .onErrorMap(NullPointerException.class, ReactiveGatewayAdapter::refusalBehind);
  }

  /** Spring's Micrometer listener throws when a request got no node, and so hides the reason. */
  private static Throwable refusalBehind(NullPointerException error) {
    return Arrays.stream(error.getSuppressed())
        .filter(ResponseStatusException.class::isInstance)
        .findFirst()
        .orElse(error);
  }

  /** Only the Retry filter makes retries, and it counts them. Any other resend is a new request. */
  private static final class Retries extends Scope {
    private final ServerWebExchange exchange;
    private volatile @Nullable Object iteration;

    Retries(ServerWebExchange exchange) {
      this.exchange = exchange;
    }

    @Override
    boolean isRetry() {
      Object last = iteration;
      iteration = exchange.getAttribute(RetryGatewayFilterFactory.RETRY_ITERATION_KEY);
      return !Objects.equals(iteration, last);
    }
  }

  /** Errors of the body are the node's. Those of writing it to the caller never pass through it. */
  private static final class Download extends ServerHttpResponseDecorator {
    private final Scope scope;

    Download(ServerHttpResponse response, Scope scope) {
      super(response);
      this.scope = scope;
    }

    @Override
    public Mono<Void> writeWith(Publisher<? extends DataBuffer> body) {
      return super.writeWith(watch(body));
    }

    @Override
    public Mono<Void> writeAndFlushWith(Publisher<? extends Publisher<? extends DataBuffer>> body) {
      return super.writeAndFlushWith(watch(body));
    }

    private <T> Publisher<T> watch(Publisher<T> body) {
      Call call = scope.call();
      return call == null || call.status() == 0 ? body : BodyFlux.download(body, call);
    }
  }
}
