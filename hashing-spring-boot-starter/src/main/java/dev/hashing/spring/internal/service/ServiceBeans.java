package dev.hashing.spring.internal.service;

import dev.hashing.spring.HashKeyResolver;
import dev.hashing.spring.KeyOwners;
import dev.hashing.spring.internal.config.SettingsReader;
import dev.hashing.spring.internal.health.reachability.Dialler;
import dev.hashing.spring.internal.membership.Membership;
import java.time.InstantSource;
import java.util.stream.Stream;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.cloud.loadbalancer.support.LoadBalancerClientFactory;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.util.function.SingletonSupplier;

/** The beans of this package. */
@Configuration(proxyBeanMethods = false)
public final class ServiceBeans {
  /** An {@link InstantSource} bean of this name replaces the clock, for tests. */
  private static final String CLOCK = "hashingClock";

  /** A {@link Dialler} bean of this name replaces the dialler, for tests. */
  private static final String DIALLER = "hashingDialler";

  /** A service that is no longer hashed must not go on dialling its nodes. */
  private static final class EndDials implements HashedServices.Observer {
    @Override
    public void opened(HashedService service) {}

    @Override
    public void changed(HashedService service, Membership membership) {}

    @Override
    public void closed(HashedService service) {
      service.health().reset();
    }
  }

  ServiceBeans() {}

  @Bean
  Worker hashingWorker(ApplicationContext context) {
    return new Worker(context.getClassLoader());
  }

  @Bean
  HashedServices hashedServices(
      ConfigurableEnvironment environment,
      ObjectProvider<HashKeyResolver> resolvers,
      ObjectProvider<HashedServices.Observer> observers,
      Worker worker,
      ApplicationContext context) {
    InstantSource clock =
        context.containsBean(CLOCK)
            ? context.getBean(CLOCK, InstantSource.class)
            : new SteadyClock();
    Dialler dialler =
        context.containsBean(DIALLER) ? context.getBean(DIALLER, Dialler.class) : worker.dialler();
    boolean hasResolver = context.getBeanNamesForType(HashKeyResolver.class).length > 0;
    // Resolvers are found late, since one may well depend on a load-balanced client.
    return new HashedServices(
        () -> SettingsReader.read(environment, hasResolver),
        new Surroundings(
            SingletonSupplier.of(() -> resolvers.orderedStream().toList())::obtain,
            clock,
            dialler,
            worker::execute,
            context,
            Stream.concat(observers.stream(), Stream.of(new EndDials())).toList()));
  }

  @Bean
  SetUpChecks hashingSetUpChecks(
      HashedServices services, LoadBalancerClientFactory factory, ApplicationContext context) {
    return new SetUpChecks(services, factory, context);
  }

  @Bean
  SetUpChecks.OnChange hashingSetUpChecksOnChange(ObjectProvider<SetUpChecks> checks) {
    return new SetUpChecks.OnChange(checks::getObject);
  }

  @Bean
  ServiceDirectory hashingServiceDirectory(
      HashedServices services,
      SetUpChecks checks,
      LoadBalancerClientFactory factory,
      BeanFactory beans) {
    return new ServiceDirectory(services, checks, factory, beans);
  }

  @Bean
  @ConditionalOnMissingBean
  KeyOwners keyOwners(
      ServiceDirectory directory, ConfigurableListableBeanFactory beans, Worker worker) {
    return new PlacementKeyOwners(directory, beans, worker::execute);
  }
}
