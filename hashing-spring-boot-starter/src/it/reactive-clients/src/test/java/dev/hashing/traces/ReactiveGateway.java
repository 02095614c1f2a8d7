package dev.hashing.traces;

import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.cloud.client.loadbalancer.LoadBalanced;
import org.springframework.cloud.gateway.filter.ratelimit.KeyResolver;
import org.springframework.cloud.gateway.filter.ratelimit.RateLimiter;
import org.springframework.cloud.gateway.route.RouteLocator;
import org.springframework.cloud.gateway.route.builder.GatewayFilterSpec;
import org.springframework.cloud.gateway.route.builder.RouteLocatorBuilder;
import org.springframework.cloud.gateway.route.builder.UriSpec;
import org.springframework.context.annotation.Bean;
import org.springframework.web.reactive.function.client.WebClient;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.Mono;

/** Gateway WebFlux, with the routes that cannot be declared, a page of its own and a WebClient. */
@EnableAutoConfiguration
class ReactiveGateway {

  static final Map<String, Function<GatewayFilterSpec, UriSpec>> ROUTES =
      Map.of(
          "CacheRequestBody",
          filters -> filters.cacheRequestBody(String.class),
          "SetRequestUri",
          filters -> filters.setRequestUri("lb://orders/set"),
          "ModifyRequestBody",
          filters -> filters.modifyRequestBody(String.class, String.class, ReactiveGateway::shout),
          "ModifyResponseBody",
          filters -> filters.modifyResponseBody(String.class, String.class, ReactiveGateway::shout),
          "CircuitBreaker-fallback",
          filters ->
              filters.circuitBreaker(
                  breaker ->
                      breaker
                          .setName("falls-back")
                          .addStatusCode("503")
                          .setFallbackUri("forward:/fallback")));

  private static Mono<String> shout(ServerWebExchange exchange, String body) {
    return Mono.justOrEmpty(body).map(text -> text.toUpperCase(Locale.ROOT) + " ");
  }

  @Bean
  RouteLocator codedRoutes(RouteLocatorBuilder builder) {
    RouteLocatorBuilder.Builder routes = builder.routes();
    ROUTES.forEach(
        (name, filters) ->
            routes.route(
                name,
                route ->
                    route
                        .header(NoTraceContract.ROUTE, "^" + name + "$")
                        .filters(filters)
                        .uri("lb://orders")));
    routes.route(
        "sockets", route -> route.header(NoTraceContract.ROUTE, "^sockets$").uri("lb://sockets"));
    return routes.build();
  }

  /** The page of its own names the classes that it is given, so a decorator shows. */
  @Bean
  RouterFunction<ServerResponse> pages() {
    return RouterFunctions.route()
        .route(
            request -> request.path().equals("/local"),
            request ->
                ServerResponse.ok()
                    .bodyValue(
                        request.exchange().getRequest().getClass()
                            + ", "
                            + request.exchange().getResponse().getClass()))
        .GET("/fallback", request -> ServerResponse.ok().bodyValue("fallback"))
        .build();
  }

  @Bean
  KeyResolver byMethod() {
    return exchange -> Mono.just(exchange.getRequest().getMethod().name());
  }

  /** Lets reads through, and no write. */
  @Bean
  RateLimiter<Object> limiter() {
    return new RateLimiter<>() {
      @Override
      public Mono<Response> isAllowed(String route, String method) {
        return Mono.just(new Response(method.equals("GET"), Map.of("X-Limit", "reads")));
      }

      @Override
      public Map<String, Object> getConfig() {
        return Map.of();
      }

      @Override
      public Class<Object> getConfigClass() {
        return Object.class;
      }

      @Override
      public Object newConfig() {
        return new Object();
      }
    };
  }

  @Bean
  @LoadBalanced
  WebClient.Builder webClients() {
    return WebClient.builder();
  }
}
