package dev.hashing.spring.internal.service;

import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Lazy;

/** The beans that hear of changes in a registry. */
@Configuration(proxyBeanMethods = false)
public final class RegistryBeans {
  RegistryBeans() {}

  @Bean
  Heartbeats hashingHeartbeats(HashedServices services) {
    return new Heartbeats(services);
  }

  /** Nacos's client is also there in applications that use it for configuration alone. */
  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(
      name = {
        "com.alibaba.cloud.nacos.discovery.NacosServiceDiscovery",
        "com.alibaba.nacos.client.naming.event.InstancesChangeEvent"
      })
  static final class Nacos {
    @Bean
    @Lazy(false) // nothing depends on it
    NacosChanges hashingNacosChanges(HashedServices services) {
      return new NacosChanges(services);
    }
  }
}
