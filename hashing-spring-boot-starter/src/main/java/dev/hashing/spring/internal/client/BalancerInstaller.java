package dev.hashing.spring.internal.client;

import dev.hashing.spring.internal.membership.InstanceSource;
import dev.hashing.spring.internal.service.HashedServices;
import dev.hashing.spring.internal.service.ServiceDirectory;
import io.micrometer.observation.ObservationRegistry;
import java.lang.reflect.Method;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.support.RootBeanDefinition;
import org.springframework.cloud.loadbalancer.annotation.LoadBalancerClientConfiguration;
import org.springframework.cloud.loadbalancer.cache.LoadBalancerCacheManager;
import org.springframework.cloud.loadbalancer.core.NoopServiceInstanceListSupplier;
import org.springframework.cloud.loadbalancer.core.ReactorServiceInstanceLoadBalancer;
import org.springframework.cloud.loadbalancer.core.ServiceInstanceListSupplier;
import org.springframework.util.function.SingletonSupplier;

/** Puts a {@link HashingLoadBalancer} in front of Spring's default balancer, and of no other. */
final class BalancerInstaller implements BeanPostProcessor {

  private final ConfigurableListableBeanFactory beans;
  private final String serviceId;

  BalancerInstaller(ConfigurableListableBeanFactory beans, String serviceId) {
    this.beans = beans;
    this.serviceId = serviceId;
  }

  @Override
  public Object postProcessAfterInitialization(Object bean, String beanName) {
    if (!(bean instanceof ReactorServiceInstanceLoadBalancer balancer)) {
      return bean;
    }
    if (!isSpringsDefault(beanName)) {
      beans.getBean(ServiceDirectory.class).hasOwnBalancer(serviceId, bean.getClass());
      return bean;
    }
    return new HashingLoadBalancer(
        serviceId,
        beans.getBean(HashedServices.class),
        SingletonSupplier.of(this::source)::obtain,
        SingletonSupplier.of(
                () ->
                    beans
                        .getBeanProvider(ObservationRegistry.class)
                        .getIfUnique(() -> ObservationRegistry.NOOP))
            ::obtain,
        balancer);
  }

  private boolean isSpringsDefault(String beanName) {
    Method factory =
        beans.containsBeanDefinition(beanName)
                && beans.getMergedBeanDefinition(beanName) instanceof RootBeanDefinition definition
            ? definition.getResolvedFactoryMethod()
            : null;
    return factory != null && factory.getDeclaringClass() == LoadBalancerClientConfiguration.class;
  }

  private InstanceSource source() {
    InstanceSource source =
        new InstanceSource(
            beans
                .getBeanProvider(ServiceInstanceListSupplier.class)
                .getIfAvailable(NoopServiceInstanceListSupplier::new),
            beans.getBeanProvider(LoadBalancerCacheManager.class).getIfUnique());
    beans.getBean(ServiceDirectory.class).warnings(serviceId, source);
    return source;
  }
}
