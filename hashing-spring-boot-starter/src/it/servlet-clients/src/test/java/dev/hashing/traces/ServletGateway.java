package dev.hashing.traces;

import com.github.benmanes.caffeine.cache.Caffeine;
import io.github.bucket4j.caffeine.CaffeineProxyManager;
import io.github.bucket4j.distributed.proxy.AsyncProxyManager;
import jakarta.servlet.Filter;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;
import jakarta.servlet.http.HttpServletResponse;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.web.servlet.FilterRegistrationBean;
import org.springframework.cloud.client.loadbalancer.LoadBalanced;
import org.springframework.cloud.gateway.server.mvc.filter.AfterFilterFunctions;
import org.springframework.cloud.gateway.server.mvc.filter.BeforeFilterFunctions;
import org.springframework.cloud.gateway.server.mvc.filter.Bucket4jFilterFunctions;
import org.springframework.cloud.gateway.server.mvc.filter.CircuitBreakerFilterFunctions;
import org.springframework.cloud.gateway.server.mvc.filter.LoadBalancerFilterFunctions;
import org.springframework.cloud.gateway.server.mvc.handler.GatewayRouterFunctions;
import org.springframework.cloud.gateway.server.mvc.handler.HandlerFunctions;
import org.springframework.cloud.openfeign.EnableFeignClients;
import org.springframework.cloud.openfeign.FeignClient;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.context.annotation.Primary;
import org.springframework.http.client.SimpleClientHttpRequestFactory;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.client.RestClient;
import org.springframework.web.client.RestTemplate;
import org.springframework.web.servlet.function.RouterFunction;
import org.springframework.web.servlet.function.RouterFunctions;
import org.springframework.web.servlet.function.ServerRequest;
import org.springframework.web.servlet.function.ServerResponse;

/** Gateway MVC, with the routes that cannot be declared, pages of its own and three clients. */
@EnableAutoConfiguration
@EnableFeignClients(clients = ServletGateway.AnyService.class)
@Import(ServletGateway.Pages.class)
class ServletGateway {

  static final Map<String, UnaryOperator<RouterFunctions.Builder>> ROUTES =
      Map.of(
          "AddRequestHeadersIfNotPresent",
          route ->
              route.before(
                  BeforeFilterFunctions.addRequestHeadersIfNotPresent("X-Added:1", "X-Key:2")),
          "ModifyRequestBody",
          route ->
              route.before(
                  BeforeFilterFunctions.modifyRequestBody(
                      String.class, String.class, null, (request, body) -> shout(body))),
          "ModifyResponseBody",
          route ->
              route.after(
                  AfterFilterFunctions.modifyResponseBody(
                      String.class, String.class, null, (request, response, body) -> shout(body))),
          "RemoveJsonAttributesResponseBody",
          route ->
              route.after(
                  AfterFilterFunctions.removeJsonAttributesResponseBody(List.of("secret"), false)),
          "RewriteRequestParameter",
          route -> route.before(BeforeFilterFunctions.rewriteRequestParameter("q", "new")),
          "RateLimit",
          route ->
              route.filter(
                  Bucket4jFilterFunctions.rateLimit(
                      1, Duration.ofDays(1), request -> request.method() + " " + request.path())),
          "CircuitBreaker-fallback",
          route ->
              route.filter(
                  CircuitBreakerFilterFunctions.circuitBreaker(
                      breaker ->
                          breaker
                              .setId("falls-back")
                              .setStatusCodes("503")
                              .setFallbackPath("/fallback"))),
          "Lb-own-wrapper",
          route ->
              route.before(
                  request ->
                      ServerRequest.from(request)
                          .header("X-Tenant", ((TenantRequest) request.servletRequest()).tenant())
                          .build()));

  private static String shout(String body) {
    return String.valueOf(body).toUpperCase(Locale.ROOT) + " ";
  }

  /** A URI argument takes the place of the service's name. */
  @FeignClient("orders")
  interface AnyService {
    @GetMapping("/a")
    feign.Response get(URI service, @RequestHeader Map<String, String> headers);

    @PostMapping("/a")
    feign.Response post(
        URI service, @RequestHeader Map<String, String> headers, @RequestBody byte[] body);
  }

  /** The application's own wrapper, which its code casts back to. */
  static final class TenantRequest extends HttpServletRequestWrapper {
    TenantRequest(HttpServletRequest request) {
      super(request);
    }

    String tenant() {
      return "acme";
    }
  }

  @RestController
  static class Pages {
    @RequestMapping("/local")
    String local(HttpServletRequest request, HttpServletResponse response) {
      return ((TenantRequest) request).tenant() + ", " + response.getClass();
    }

    @GetMapping("/fallback")
    String fallback() {
      return "fallback";
    }
  }

  @Bean
  FilterRegistrationBean<Filter> tenants() {
    FilterRegistrationBean<Filter> filter =
        new FilterRegistrationBean<>(
            (request, response, chain) ->
                chain.doFilter(new TenantRequest((HttpServletRequest) request), response));
    filter.setOrder(100_000); // after Spring's own, some of which wrap the request too
    return filter;
  }

  @Bean
  RouterFunction<ServerResponse> codedRoutes() {
    RouterFunctions.Builder all = RouterFunctions.route();
    ROUTES.forEach(
        (name, filters) -> {
          RouterFunctions.Builder route =
              GatewayRouterFunctions.route(name)
                  .route(
                      request ->
                          request.path().startsWith("/a/")
                              && name.equals(request.headers().firstHeader(NoTraceContract.ROUTE)),
                      HandlerFunctions.http());
          all.add(filters.apply(route).filter(LoadBalancerFilterFunctions.lb("orders")).build());
        });
    return all.build();
  }

  @Bean
  @SuppressWarnings("deprecation") // its successor is not in every Bucket4j that Spring supports
  AsyncProxyManager<String> buckets() {
    return new CaffeineProxyManager<String>(Caffeine.newBuilder(), Duration.ofDays(1)).asAsync();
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
    return RestClient.builder();
  }

  /** Gateway MVC must not take the load-balanced builder for its own calls. */
  @Bean
  @Primary
  RestClient.Builder plainClients() {
    return RestClient.builder().requestFactory(new SimpleClientHttpRequestFactory());
  }
}
