package dev.hashing.spring.autoconfigure;

import dev.hashing.spring.internal.client.CallTracker;
import dev.hashing.spring.internal.client.HashedServices;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.cloud.loadbalancer.support.LoadBalancerClientFactory;
import org.springframework.context.annotation.Bean;
import org.springframework.core.env.Environment;

/**
 * What is added to each service's load balancer context. It has no {@code @Configuration}, so that
 * no component scan can pull it into the parent.
 *
 * <p>A balancer bean under {@code @ConditionalOnMissingBean} would not do: default configurations
 * load in no set order, so it could end up beside a user's own.
 */
public final class HashingClientConfiguration {

  private HashingClientConfiguration() {}

  @Bean
  static BalancerInstaller hashingBalancerInstaller(
      ConfigurableListableBeanFactory beans, Environment environment) {
    return new BalancerInstaller(beans, serviceId(environment));
  }

  @Bean
  static CallTracker hashingCallTracker(HashedServices services, Environment environment) {
    return new CallTracker(serviceId(environment), services);
  }

  private static String serviceId(Environment environment) {
    return environment.getRequiredProperty(LoadBalancerClientFactory.PROPERTY_NAME);
  }
}
