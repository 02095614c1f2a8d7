package dev.hashing.spring.internal.client.gatewayflux;

import dev.hashing.spring.internal.client.scope.Advice;
import dev.hashing.spring.internal.key.BodyBudget;
import dev.hashing.spring.internal.service.HashedServices;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.web.reactive.socket.client.WebSocketClient;
import org.springframework.web.reactive.socket.server.WebSocketService;

/** The beans of this package. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnClass(name = "org.springframework.cloud.gateway.filter.GlobalFilter")
@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.REACTIVE)
public final class GatewayFluxBeans {
  GatewayFluxBeans() {}

  @Bean
  RequestFilter hashingGatewayRequests(HashedServices services, BodyBudget budget) {
    return new RequestFilter(services, budget);
  }

  @Bean
  AttemptFilter hashingGatewayAttempts(
      HashedServices services, @Qualifier("hashingWebSocketAdvice") Advice webSockets) {
    return new AttemptFilter(services, webSockets::isComplete);
  }

  @Bean
  static Advice hashingWebSocketAdvice() {
    return new Advice(WebSocketClient.class::isAssignableFrom, "execute", new WebSocketAdapter());
  }

  @Bean
  static Advice hashingWebSocketServiceAdvice() {
    return new Advice(
        WebSocketService.class::isAssignableFrom, "handleRequest", new MovedSockets());
  }
}
