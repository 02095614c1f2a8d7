package dev.hashing.spring.autoconfigure;

import dev.hashing.spring.HashKeyResolver;
import dev.hashing.spring.KeyOwners;
import dev.hashing.spring.internal.client.HashedServices;
import dev.hashing.spring.internal.client.HealthChecks;
import dev.hashing.spring.internal.client.LiveSettings;
import dev.hashing.spring.internal.client.PlacementKeyOwners;
import dev.hashing.spring.internal.client.RouterObserver;
import dev.hashing.spring.internal.client.ServiceDirectory;
import dev.hashing.spring.internal.config.SettingsReader;
import java.time.InstantSource;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.cloud.loadbalancer.annotation.LoadBalancerClients;
import org.springframework.cloud.loadbalancer.config.LoadBalancerAutoConfiguration;
import org.springframework.cloud.loadbalancer.support.LoadBalancerClientFactory;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.util.function.SingletonSupplier;

/** Installs consistent hashing for the services that the {@code hashing} properties name. */
@AutoConfiguration(after = LoadBalancerAutoConfiguration.class)
@ConditionalOnBean(LoadBalancerClientFactory.class)
@LoadBalancerClients(defaultConfiguration = HashingClientConfiguration.class)
@Import({
  CallScopeConfiguration.WebClients.class,
  CallScopeConfiguration.ReactiveGateway.class,
  CallScopeConfiguration.ServletGateway.class
})
public final class HashingAutoConfiguration {

  /** An {@link InstantSource} bean of this name replaces the clock, for tests. */
  private static final String CLOCK = "hashingClock";

  HashingAutoConfiguration() {}

  @Bean
  LiveSettings hashingSettings(ConfigurableEnvironment environment, ListableBeanFactory beans) {
    return new LiveSettings(
        () ->
            SettingsReader.read(
                environment, beans.getBeanNamesForType(HashKeyResolver.class).length > 0));
  }

  @Bean
  HashedServices hashedServices(
      LiveSettings settings,
      ObjectProvider<HashKeyResolver> resolvers,
      ObjectProvider<RouterObserver> observers,
      ApplicationContext context) {
    InstantSource clock =
        context.containsBean(CLOCK)
            ? context.getBean(CLOCK, InstantSource.class)
            : new SteadyClock();
    // Resolvers are found late, since one may well depend on a load-balanced client.
    return new HashedServices(
        settings,
        SingletonSupplier.of(() -> resolvers.orderedStream().toList())::obtain,
        clock,
        context,
        observers.stream().toList());
  }

  @Bean
  ServiceDirectory hashingServiceDirectory(
      LiveSettings settings, LoadBalancerClientFactory factory, BeanFactory beans) {
    return new ServiceDirectory(settings, factory, beans);
  }

  @Bean
  @ConditionalOnMissingBean
  KeyOwners keyOwners(ServiceDirectory directory) {
    return new PlacementKeyOwners(directory);
  }

  @Bean
  HealthChecks hashingHealthChecks(LoadBalancerClientFactory factory) {
    return new HealthChecks(factory);
  }

  @Bean
  StartupWarnings hashingStartupWarnings(
      LiveSettings settings, HealthChecks healthChecks, ApplicationContext context) {
    return new StartupWarnings(settings, healthChecks, context);
  }
}
