package dev.hashing.spring.internal.client.rest;

import dev.hashing.spring.internal.client.scope.Advice;
import dev.hashing.spring.internal.service.HashedServices;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.cloud.client.loadbalancer.BlockingLoadBalancerInterceptor;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** The beans of this package. */
@Configuration(proxyBeanMethods = false)
public final class RestBeans {
  private RestBeans() {}

  @Bean
  static Advice hashingRestAdvice(ObjectProvider<HashedServices> services) {
    return new Advice(
        BlockingLoadBalancerInterceptor.class::isAssignableFrom,
        "intercept",
        new RestAdapter(Advice.hashed(services)));
  }
}
