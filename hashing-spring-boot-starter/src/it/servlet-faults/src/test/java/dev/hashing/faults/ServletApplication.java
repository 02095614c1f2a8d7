package dev.hashing.faults;

import feign.Client;
import jakarta.servlet.Filter;
import jakarta.servlet.http.HttpServletRequest;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.SpringBootConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.cloud.client.loadbalancer.LoadBalanced;
import org.springframework.cloud.client.loadbalancer.LoadBalancedRetryFactory;
import org.springframework.cloud.client.loadbalancer.LoadBalancerClient;
import org.springframework.cloud.gateway.server.mvc.config.GatewayMvcProperties;
import org.springframework.cloud.gateway.server.mvc.filter.AfterFilterFunctions;
import org.springframework.cloud.gateway.server.mvc.filter.BeforeFilterFunctions;
import org.springframework.cloud.gateway.server.mvc.filter.CircuitBreakerFilterFunctions;
import org.springframework.cloud.gateway.server.mvc.filter.LoadBalancerFilterFunctions;
import org.springframework.cloud.gateway.server.mvc.filter.RetryFilterFunctions;
import org.springframework.cloud.gateway.server.mvc.handler.GatewayRouterFunctions;
import org.springframework.cloud.gateway.server.mvc.handler.HandlerFunctions;
import org.springframework.cloud.gateway.server.mvc.handler.ProxyExchange;
import org.springframework.cloud.gateway.server.mvc.handler.RestClientProxyExchange;
import org.springframework.cloud.loadbalancer.support.LoadBalancerClientFactory;
import org.springframework.cloud.openfeign.loadbalancer.FeignBlockingLoadBalancerClient;
import org.springframework.cloud.openfeign.loadbalancer.RetryableFeignBlockingLoadBalancerClient;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Primary;
import org.springframework.http.client.ClientHttpRequestFactory;
import org.springframework.util.MultiValueMap;
import org.springframework.web.client.RestClient;
import org.springframework.web.servlet.function.HandlerFilterFunction;
import org.springframework.web.servlet.function.RouterFunction;
import org.springframework.web.servlet.function.RouterFunctions;
import org.springframework.web.servlet.function.ServerResponse;
import org.springframework.web.util.UriComponentsBuilder;

/**
 * Gateway MVC with a route behind each thing that people put around one, and the blocking clients.
 */
@SpringBootConfiguration(proxyBeanMethods = false)
@EnableAutoConfiguration
public class ServletApplication {
  static final String ASYNCHRONOUS = "/asynchronous";
  static final String ASYNCHRONOUS_ONCE_CHOSEN = "/asynchronous-once-chosen";
  static final String REREADS = "/rereads";

  private static final String LEFT = "left";

  public static void main(String[] args) {
    SpringApplication.run(ServletApplication.class, args);
  }

  /** Spring makes its load-balancing interceptor only beside a client that asks for it. */
  @Bean
  @LoadBalanced
  RestClient.Builder restClients() {
    return RestClient.builder();
  }

  @Bean
  Client plainFeignClient(LoadBalancerClient balancer, LoadBalancerClientFactory services) {
    return new FeignBlockingLoadBalancerClient(
        FeignWay.transports(), balancer, services, List.of());
  }

  @Bean
  @Primary
  Client retryingFeignClient(
      LoadBalancerClient balancer,
      LoadBalancedRetryFactory retries,
      LoadBalancerClientFactory services) {
    return new RetryableFeignBlockingLoadBalancerClient(
        FeignWay.transports(), balancer, retries, services, List.of());
  }

  @Bean
  ProxyExchange exchange(GatewayMvcProperties properties) {
    return springsExchange(properties);
  }

  /** Returns the gateway's own, on whichever transport a request's query names. */
  static ProxyExchange springsExchange(GatewayMvcProperties properties) {
    ClientHttpRequestFactory byQuery =
        (url, method) -> {
          MultiValueMap<String, String> query =
              UriComponentsBuilder.fromUri(url).build().getQueryParams();
          return Transports.of(
                  query.getFirst("transport"), Way.Limit.valueOf(query.getFirst("limit")))
              .createRequest(url, method);
        };
    return new RestClientProxyExchange(
        RestClient.builder().requestFactory(byQuery).build(), properties);
  }

  @Bean
  Overtaken overtaken() {
    return new Overtaken();
  }

  @Bean
  RouterFunction<ServerResponse> routes(Overtaken overtaken) {
    List<RouterFunction<ServerResponse>> routes = new ArrayList<>();
    for (Around around : Around.values()) {
      routes.add(route(around, Way.Limit.NONE));
      routes.add(route(around, Way.Limit.BREAKER));
    }
    HandlerFilterFunction<ServerResponse, ServerResponse> balancer =
        LoadBalancerFilterFunctions.lb("orders");
    routes.add(route(ASYNCHRONOUS, asynchronous().andThen(balancer)));
    routes.add(route(ASYNCHRONOUS_ONCE_CHOSEN, balancer.andThen(asynchronous())));
    routes.add(route(REREADS, balancer.andThen(readsTheBody())));
    routes.add(overtaken.routes());
    return routes.stream().reduce(RouterFunction::and).orElseThrow();
  }

  /** Does the rest of a route's work on another thread, once the container's has left. */
  private static HandlerFilterFunction<ServerResponse, ServerResponse> asynchronous() {
    return (request, next) -> {
      FutureTask<ServerResponse> work = new FutureTask<>(() -> next.handle(request));
      CompletableFuture<?> left = (CompletableFuture<?>) request.attributes().get(LEFT);
      return ServerResponse.async(left.thenRunAsync(work).thenApply(done -> answerOf(work)));
    };
  }

  private static HandlerFilterFunction<ServerResponse, ServerResponse> readsTheBody() {
    return (request, next) -> {
      request.servletRequest().getInputStream().readAllBytes();
      return next.handle(request);
    };
  }

  @Bean
  Filter keepsTheBodyOfOneRoute() {
    return (request, response, chain) ->
        chain.doFilter(
            request instanceof HttpServletRequest http && http.getRequestURI().equals(REREADS)
                ? new RereadableRequest(http)
                : request,
            response);
  }

  private static ServerResponse answerOf(Future<ServerResponse> work) {
    try {
      return work.get();
    } catch (InterruptedException | ExecutionException e) {
      throw new CompletionException(e);
    }
  }

  @Bean
  Filter tellsWhenTheContainersThreadHasLeft() {
    return (request, response, chain) -> {
      CompletableFuture<Void> left = new CompletableFuture<>();
      request.setAttribute(LEFT, left);
      chain.doFilter(request, response);
      left.complete(null);
    };
  }

  private static RouterFunction<ServerResponse> route(
      String path, HandlerFilterFunction<ServerResponse, ServerResponse> filters) {
    return GatewayRouterFunctions.route(path)
        .route(request -> request.path().equals(path), HandlerFunctions.http())
        .filter(filters)
        .build();
  }

  private static RouterFunction<ServerResponse> route(Around around, Way.Limit limit) {
    String path = GatewayWay.path(around, limit);
    RouterFunctions.Builder route =
        GatewayRouterFunctions.route(path)
            .route(request -> request.path().equals(path), HandlerFunctions.http());
    if (around.breaks()) {
      route.filter(CircuitBreakerFilterFunctions.circuitBreaker(limit.breaker()));
    }
    if (around.retries()) {
      route.filter(RetryFilterFunctions.retry(3));
    }
    if (around == Around.REWRITING) {
      route.before(
          BeforeFilterFunctions.modifyRequestBody(
              byte[].class, byte[].class, null, (request, body) -> body));
      route.after(
          AfterFilterFunctions.modifyResponseBody(
              byte[].class, byte[].class, null, (request, answer, body) -> body));
      route.after(AfterFilterFunctions.setResponseHeader("Cache-Control", "max-age=60"));
    }
    if (around == Around.OWN_RETRY) {
      route.filter(ownRetry());
    }
    return route
        .filter(LoadBalancerFilterFunctions.lb(around.retries() ? "retried" : "orders"))
        .build();
  }

  private static HandlerFilterFunction<ServerResponse, ServerResponse> ownRetry() {
    return (request, next) -> {
      for (int resends = 0; resends < 2; resends++) {
        try {
          ServerResponse answer = next.handle(request);
          if (!answer.statusCode().isError()) {
            return answer;
          }
        } catch (RuntimeException failed) {
          // Send it again.
        }
      }
      return next.handle(request);
    };
  }
}
