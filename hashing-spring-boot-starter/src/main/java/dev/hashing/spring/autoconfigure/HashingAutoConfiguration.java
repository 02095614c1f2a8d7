package dev.hashing.spring.autoconfigure;

import dev.hashing.spring.internal.client.ClientBeans;
import dev.hashing.spring.internal.service.RegistryBeans;
import dev.hashing.spring.internal.service.ServiceBeans;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.cloud.loadbalancer.annotation.LoadBalancerClients;
import org.springframework.cloud.loadbalancer.config.LoadBalancerAutoConfiguration;
import org.springframework.cloud.loadbalancer.support.LoadBalancerClientFactory;
import org.springframework.context.annotation.Import;

/** Installs consistent hashing for the services that the {@code hashing} properties name. */
@AutoConfiguration(after = LoadBalancerAutoConfiguration.class)
@ConditionalOnBean(LoadBalancerClientFactory.class)
@LoadBalancerClients(defaultConfiguration = HashingClientConfiguration.class)
@Import({ServiceBeans.class, RegistryBeans.class, ClientBeans.class})
public final class HashingAutoConfiguration {
  HashingAutoConfiguration() {}
}
