package dev.hashing.spring.internal.client.gatewaymvc;

import dev.hashing.spring.internal.client.scope.Advice;
import dev.hashing.spring.internal.key.BodyBudget;
import dev.hashing.spring.internal.service.HashedServices;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.cloud.gateway.server.mvc.handler.ProxyExchange;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.util.function.SingletonSupplier;
import org.springframework.web.servlet.handler.MappedInterceptor;

/** The beans of this package. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnClass(name = "org.springframework.cloud.gateway.server.mvc.handler.ProxyExchange")
@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
public final class GatewayMvcBeans {
  GatewayMvcBeans() {}

  /** Every handler mapping finds a bean of this type, however Spring MVC is configured. */
  @Bean
  MappedInterceptor hashingGatewayRequests(
      ObjectProvider<HashedServices> services,
      BodyBudget budget,
      @Qualifier("hashingProxyExchangeAdvice") Advice exchanges) {
    return new MappedInterceptor(
        null,
        new RequestInterceptor(
            SingletonSupplier.of(services::getObject)::obtain, budget, exchanges::isComplete));
  }

  @Bean
  static Advice hashingProxyExchangeAdvice() {
    return new Advice(ProxyExchange.class::isAssignableFrom, "exchange", new ExchangeAdapter());
  }
}
