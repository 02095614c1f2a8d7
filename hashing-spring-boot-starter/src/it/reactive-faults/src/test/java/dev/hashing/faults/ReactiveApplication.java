package dev.hashing.faults;

import java.net.URI;
import java.util.List;
import java.util.Optional;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.SpringBootConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.cloud.client.loadbalancer.LoadBalanced;
import org.springframework.cloud.gateway.config.HttpClientCustomizer;
import org.springframework.cloud.gateway.config.HttpClientProperties;
import org.springframework.cloud.gateway.filter.GatewayFilter;
import org.springframework.cloud.gateway.filter.GatewayFilterChain;
import org.springframework.cloud.gateway.filter.GlobalFilter;
import org.springframework.cloud.gateway.filter.NettyRoutingFilter;
import org.springframework.cloud.gateway.filter.headers.HttpHeadersFilter;
import org.springframework.cloud.gateway.route.RouteLocator;
import org.springframework.cloud.gateway.route.builder.GatewayFilterSpec;
import org.springframework.cloud.gateway.route.builder.RouteLocatorBuilder;
import org.springframework.cloud.gateway.support.ServerWebExchangeUtils;
import org.springframework.context.annotation.Bean;
import org.springframework.http.HttpMethod;
import org.springframework.web.reactive.function.client.WebClient;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.Mono;

/** Gateway WebFlux with a route behind each thing that people put around one, and a WebClient. */
@SpringBootConfiguration(proxyBeanMethods = false)
@EnableAutoConfiguration
public class ReactiveApplication {
  public static void main(String[] args) {
    SpringApplication.run(ReactiveApplication.class, args);
  }

  @Bean
  @LoadBalanced
  WebClient.Builder webClients() {
    return WebClient.builder();
  }

  @Bean
  HttpClientCustomizer readLimitsAndRedirects() {
    return client ->
        client
            .followRedirect(true)
            .doOnRequest(
                (request, connection) ->
                    request.responseTimeout(
                        (request.uri().endsWith("READ") ? Way.Limit.READ : Way.Limit.NONE)
                            .ofReads()));
  }

  @Bean
  RouteLocator routes(RouteLocatorBuilder builder) {
    RouteLocatorBuilder.Builder routes = builder.routes();
    for (Around around : Around.values()) {
      for (Way.Limit limit : List.of(Way.Limit.NONE, Way.Limit.BREAKER)) {
        String path = GatewayWay.path(around, limit);
        routes.route(
            path,
            route ->
                route
                    .path(path)
                    .filters(filters -> put(around, limit, filters))
                    .uri(around.retries() ? "lb://retried" : "lb://orders"));
      }
    }
    for (String fallback : List.of("/fallback", "/local")) {
      routes.route(
          route ->
              route
                  .path("/falling" + fallback)
                  .filters(
                      filters ->
                          filters.circuitBreaker(
                              breaker ->
                                  breaker
                                      .setName("patient")
                                      .addStatusCode("503")
                                      .setFallbackUri("forward:" + fallback)))
                  .uri("lb://orders"));
    }
    routes.route(
        route ->
            route
                .path("/fallback")
                .filters(
                    filters ->
                        filters
                            .removeRequestHeader("X-Key")
                            .addRequestHeader("X-Key", Fleet.keysOf("b").next()))
                .uri("lb://orders"));
    return routes
        .route(
            "unnamed",
            route ->
                route
                    .path("/unnamed")
                    .filters(
                        filters ->
                            filters.changeRequestUri(
                                exchange -> Optional.of(URI.create("lb://orders/"))))
                    .uri("no://op"))
        .build();
  }

  private static GatewayFilterSpec put(Around around, Way.Limit limit, GatewayFilterSpec filters) {
    if (around.breaks()) {
      filters.circuitBreaker(breaker -> breaker.setName(limit.breaker()));
    }
    if (around.retries()) {
      filters.retry(retry -> retry.setRetries(2).setMethods(HttpMethod.GET));
    }
    if (around == Around.REWRITING) {
      filters.modifyRequestBody(
          byte[].class, byte[].class, (exchange, body) -> Mono.justOrEmpty(body));
      filters.setResponseHeader("Cache-Control", "max-age=60");
      filters.modifyResponseBody(
          byte[].class, byte[].class, (exchange, body) -> Mono.justOrEmpty(body));
    }
    if (around == Around.OWN_RETRY) {
      filters.cacheRequestBody(byte[].class).filter(ownRetry());
    }
    return filters;
  }

  private static GatewayFilter ownRetry() {
    return (exchange, chain) ->
        Mono.defer(
                () -> {
                  ServerWebExchangeUtils.reset(exchange);
                  return chain.filter(exchange);
                })
            .then(
                Mono.defer(
                    () ->
                        exchange.getResponse().getStatusCode().isError()
                            ? Mono.<Void>error(new IllegalStateException("An error status"))
                            : Mono.<Void>empty()))
            .retry(2);
  }

  /** A routing filter of the application's own, which comes early and sends when a header asks. */
  @Bean
  GlobalFilter earlyRouting(
      reactor.netty.http.client.HttpClient client,
      ObjectProvider<List<HttpHeadersFilter>> headers,
      HttpClientProperties properties) {
    return new NettyRoutingFilter(client, headers, properties) {
      @Override
      public int getOrder() {
        return 10_151;
      }

      @Override
      public Mono<Void> filter(ServerWebExchange exchange, GatewayFilterChain chain) {
        boolean asked = exchange.getRequest().getHeaders().getFirst("X-Early") != null;
        return asked ? super.filter(exchange, chain) : chain.filter(exchange);
      }
    };
  }
}
