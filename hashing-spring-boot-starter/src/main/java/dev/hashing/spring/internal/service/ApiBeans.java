package dev.hashing.spring.internal.service;

import dev.hashing.spring.HealthReset;
import dev.hashing.spring.KeyOwnership;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.cloud.client.serviceregistry.Registration;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.util.function.SingletonSupplier;

/** The beans that only an application's own code calls. */
@Configuration(proxyBeanMethods = false)
public final class ApiBeans {
  ApiBeans() {}

  @Bean
  @ConditionalOnMissingBean
  KeyOwnership hashingKeyOwnership(
      ServiceDirectory directory,
      ConfigurableListableBeanFactory beans,
      Worker worker,
      ObjectProvider<Registration> registrations) {
    // Registrations are found late, so that an application that never asks makes none early.
    return new PlacementOwnership(
        new CurrentOffers(directory, beans, worker::execute),
        SingletonSupplier.of(() -> registrations.stream().toList())::obtain);
  }

  @Bean
  @ConditionalOnMissingBean
  HealthReset hashingHealthReset(ServiceDirectory directory) {
    return () -> directory.inUse().forEach(service -> service.health().reset());
  }
}
