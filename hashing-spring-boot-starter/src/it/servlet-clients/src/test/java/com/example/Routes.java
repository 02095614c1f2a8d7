package com.example;

import static org.springframework.cloud.gateway.server.mvc.filter.LoadBalancerFilterFunctions.lb;
import static org.springframework.cloud.gateway.server.mvc.filter.RetryFilterFunctions.retry;
import static org.springframework.cloud.gateway.server.mvc.handler.GatewayRouterFunctions.route;
import static org.springframework.cloud.gateway.server.mvc.handler.HandlerFunctions.http;

import java.io.IOException;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.http.HttpStatus;
import org.springframework.web.servlet.function.RouterFunction;
import org.springframework.web.servlet.function.ServerResponse;

@Configuration
class Routes {
  @Bean
  RouterFunction<ServerResponse> orders() {
    return route("orders")
        .GET("/users/{id}/**", http())
        .filter(retry(3))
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
        .filter(lb("orders"))
        .build();
  }
}
