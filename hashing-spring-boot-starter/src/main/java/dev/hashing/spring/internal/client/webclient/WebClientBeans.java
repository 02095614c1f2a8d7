package dev.hashing.spring.internal.client.webclient;

import dev.hashing.spring.internal.client.scope.Advice;
import dev.hashing.spring.internal.service.HashedServices;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.cloud.client.loadbalancer.reactive.LoadBalancedExchangeFilterFunction;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** The beans of this package. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnClass(name = "org.springframework.web.reactive.function.client.WebClient")
public final class WebClientBeans {
  private WebClientBeans() {}

  @Bean
  static Advice hashingWebClientAdvice(ObjectProvider<HashedServices> services) {
    return new Advice(
        LoadBalancedExchangeFilterFunction.class::isAssignableFrom,
        "filter",
        new WebClientAdapter(Advice.hashed(services)));
  }
}
