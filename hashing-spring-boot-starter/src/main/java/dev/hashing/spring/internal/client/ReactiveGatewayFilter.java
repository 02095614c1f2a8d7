package dev.hashing.spring.internal.client;

import dev.hashing.spring.internal.key.ClientAddress;
import java.net.InetSocketAddress;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import org.springframework.web.server.WebFilterChain;
import reactor.core.publisher.Mono;

/** Gives each request through Gateway WebFlux its {@link CallScope} and its peer's address. */
public final class ReactiveGatewayFilter implements WebFilter {

  @Override
  public Mono<Void> filter(ServerWebExchange exchange, WebFilterChain chain) {
    CallScope scope = new CallScope();
    exchange.getAttributes().put(CallScope.ATTRIBUTE, scope);
    InetSocketAddress peer = exchange.getRequest().getRemoteAddress();
    if (peer != null) {
      exchange
          .getAttributes()
          .put(
              ClientAddress.ATTRIBUTE,
              peer.isUnresolved() ? peer.getHostString() : peer.getAddress().getHostAddress());
    }
    return chain.filter(exchange).doFinally(signal -> scope.close());
  }
}
