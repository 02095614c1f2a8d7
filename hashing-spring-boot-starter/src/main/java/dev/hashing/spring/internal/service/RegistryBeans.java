package dev.hashing.spring.internal.service;

import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** The beans that hear of changes in a registry. */
@Configuration(proxyBeanMethods = false)
public final class RegistryBeans {
  RegistryBeans() {}

  @Bean
  Heartbeats hashingHeartbeats(HashedServices services) {
    return new Heartbeats(services);
  }
}
