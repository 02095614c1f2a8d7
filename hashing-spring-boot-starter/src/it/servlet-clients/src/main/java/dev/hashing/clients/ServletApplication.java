package dev.hashing.clients;

import java.io.IOException;
import java.net.ConnectException;
import java.util.Map;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.boot.web.servlet.FilterRegistrationBean;
import org.springframework.cloud.client.loadbalancer.LoadBalanced;
import org.springframework.cloud.gateway.server.mvc.filter.BeforeFilterFunctions;
import org.springframework.cloud.gateway.server.mvc.filter.LoadBalancerFilterFunctions;
import org.springframework.cloud.gateway.server.mvc.filter.RetryFilterFunctions;
import org.springframework.cloud.gateway.server.mvc.handler.GatewayRouterFunctions;
import org.springframework.cloud.gateway.server.mvc.handler.HandlerFunctions;
import org.springframework.cloud.openfeign.EnableFeignClients;
import org.springframework.cloud.openfeign.FeignClient;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Primary;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.http.HttpStatus;
import org.springframework.http.ResponseEntity;
import org.springframework.http.client.SimpleClientHttpRequestFactory;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.client.ResourceAccessException;
import org.springframework.web.client.RestClient;
import org.springframework.web.client.RestTemplate;
import org.springframework.web.filter.ForwardedHeaderFilter;
import org.springframework.web.service.annotation.GetExchange;
import org.springframework.web.servlet.function.RouterFunction;
import org.springframework.web.servlet.function.ServerResponse;

@SpringBootApplication(proxyBeanMethods = false)
@EnableFeignClients
class ServletApplication {

  @FeignClient("orders")
  interface FeignOrders {
    @GetMapping("/")
    String read(@RequestHeader("X-Key") String key);

    @GetMapping("/{kind}/{id}")
    ResponseEntity<Void> get(
        @PathVariable String kind,
        @PathVariable String id,
        @RequestParam String user,
        @RequestHeader Map<String, String> headers);
  }

  interface Orders {
    @GetExchange("http://orders/{kind}/{id}")
    ResponseEntity<Void> get(
        @PathVariable String kind,
        @PathVariable String id,
        @RequestParam String user,
        @RequestHeader Map<String, String> headers);
  }

  @Bean
  @LoadBalanced
  @SuppressWarnings("removal") // and still widely used
  RestTemplate restTemplate() {
    return new RestTemplate();
  }

  @Bean
  @LoadBalanced
  RestClient.Builder restClients() {
    return RestClient.builder().requestFactory(new SimpleClientHttpRequestFactory());
  }

  /**
   * A route that gets past dead nodes on every Boot, by giving the retry filter a status to see.
   */
  @Bean
  RouterFunction<ServerResponse> ordersRoute() {
    return GatewayRouterFunctions.route("coded")
        .GET("/gateway/{kind}/{id}", HandlerFunctions.http())
        .before(BeforeFilterFunctions.stripPrefix(1))
        .filter(RetryFilterFunctions.retry(4))
        .filter(
            (request, next) -> {
              try {
                return next.handle(request);
              } catch (RuntimeException e) {
                if (NestedExceptionUtils.getMostSpecificCause(e) instanceof IOException) {
                  return ServerResponse.status(HttpStatus.BAD_GATEWAY).build();
                }
                throw e;
              }
            })
        .filter(LoadBalancerFilterFunctions.lb("orders"))
        .build();
  }

  /** Resends once after a 401, as a filter that logs in would, and breaks on demand. */
  @Bean
  RouterFunction<ServerResponse> filteredRoute() {
    return GatewayRouterFunctions.route("filtered")
        .GET("/filtered", HandlerFunctions.http())
        .filter(
            (request, next) -> {
              ServerResponse first = next.handle(request);
              return first.statusCode().value() == 401 ? next.handle(request) : first;
            })
        .filter(LoadBalancerFilterFunctions.lb("orders"))
        .filter(
            (request, next) -> {
              if (request.headers().firstHeader("X-Break") != null) {
                throw new ResourceAccessException("No token", new ConnectException());
              }
              return next.handle(request);
            })
        .build();
  }

  /** As behind a proxy that ends TLS, on one path alone. */
  @Bean
  @SuppressWarnings("removal") // the one constructor that every Boot has
  FilterRegistrationBean<ForwardedHeaderFilter> forwardedHeaders() {
    FilterRegistrationBean<ForwardedHeaderFilter> filter =
        new FilterRegistrationBean<>(new ForwardedHeaderFilter());
    filter.addUrlPatterns("/once/proxied");
    filter.setOrder(0);
    return filter;
  }

  /** Gateway MVC must not take the load-balanced builder for its own calls. */
  @Bean
  @Primary
  RestClient.Builder plainClients() {
    return RestClient.builder().requestFactory(new SimpleClientHttpRequestFactory());
  }
}
