package dev.hashing.spring.internal.client;

import dev.hashing.spring.internal.service.HashedServices;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.cloud.loadbalancer.support.LoadBalancerClientFactory;
import org.springframework.context.annotation.Bean;
import org.springframework.core.env.Environment;

/** The beans that this package adds to each service's load balancer context. */
public final class BalancerBeans {
  private BalancerBeans() {}

  @Bean
  static BalancerInstaller hashingBalancerInstaller(
      ConfigurableListableBeanFactory beans, Environment environment) {
    return new BalancerInstaller(beans, serviceId(environment));
  }

  @Bean
  static LifecycleAdapter hashingCallTracker(HashedServices services, Environment environment) {
    return new LifecycleAdapter(serviceId(environment), services);
  }

  private static String serviceId(Environment environment) {
    return environment.getRequiredProperty(LoadBalancerClientFactory.PROPERTY_NAME);
  }
}
