package dev.hashing.clients;

import java.net.ConnectException;
import java.util.Map;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.cloud.client.loadbalancer.LoadBalanced;
import org.springframework.cloud.gateway.filter.GatewayFilterChain;
import org.springframework.cloud.gateway.filter.GlobalFilter;
import org.springframework.cloud.gateway.support.ServerWebExchangeUtils;
import org.springframework.context.annotation.Bean;
import org.springframework.core.Ordered;
import org.springframework.http.HttpStatus;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.reactive.function.client.WebClient;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import org.springframework.web.server.adapter.ForwardedHeaderTransformer;
import org.springframework.web.service.annotation.GetExchange;
import reactor.core.publisher.Mono;

@SpringBootApplication(proxyBeanMethods = false)
class ReactiveApplication {

  interface Orders {
    @GetExchange("http://orders/{kind}/{id}")
    Mono<ResponseEntity<Void>> get(
        @PathVariable String kind,
        @PathVariable String id,
        @RequestParam String user,
        @RequestHeader Map<String, String> headers);
  }

  /** Before the balancer's filter: resends once after a 401, as a filter that logs in would. */
  @Bean
  GlobalFilter resend() {
    return ordered(
        10_100,
        (exchange, chain) -> {
          Object url = exchange.getAttribute(ServerWebExchangeUtils.GATEWAY_REQUEST_URL_ATTR);
          Mono<Void> again =
              Mono.defer(
                  () -> {
                    if (!HttpStatus.UNAUTHORIZED.equals(exchange.getResponse().getStatusCode())) {
                      return Mono.empty();
                    }
                    ServerWebExchangeUtils.reset(exchange);
                    exchange
                        .getAttributes()
                        .put(ServerWebExchangeUtils.GATEWAY_REQUEST_URL_ATTR, url);
                    return chain.filter(exchange);
                  });
          return chain.filter(exchange).then(again);
        });
  }

  /** After the balancer's filter: fails as if its own call to some other server had. */
  @Bean
  GlobalFilter breakOnDemand() {
    return ordered(
        20_000,
        (exchange, chain) ->
            exchange.getRequest().getHeaders().getFirst("X-Break") == null
                ? chain.filter(exchange)
                : Mono.error(new ConnectException("to the source of tokens")));
  }

  /** As behind a proxy that ends TLS, on one path alone. */
  @Bean
  @SuppressWarnings("removal") // the one constructor that every Boot has
  WebFilter forwardedHeaders() {
    ForwardedHeaderTransformer forwarded = new ForwardedHeaderTransformer();
    return (exchange, chain) ->
        chain.filter(
            exchange.getRequest().getPath().value().equals("/once/proxied")
                ? exchange.mutate().request(forwarded.apply(exchange.getRequest())).build()
                : exchange);
  }

  private static GlobalFilter ordered(int order, GlobalFilter filter) {
    class InOrder implements GlobalFilter, Ordered {
      @Override
      public int getOrder() {
        return order;
      }

      @Override
      public Mono<Void> filter(ServerWebExchange exchange, GatewayFilterChain chain) {
        return filter.filter(exchange, chain);
      }
    }
    return new InOrder();
  }

  @Bean
  @LoadBalanced
  WebClient.Builder webClients() {
    return WebClient.builder();
  }
}
