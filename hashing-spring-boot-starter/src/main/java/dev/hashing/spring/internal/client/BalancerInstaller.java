package dev.hashing.spring.internal.client;

import dev.hashing.spring.internal.config.Names;
import dev.hashing.spring.internal.membership.InstanceSource;
import dev.hashing.spring.internal.service.HashedServices;
import dev.hashing.spring.internal.service.ServiceDirectory;
import java.lang.reflect.Method;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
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

  private static final Log LOG = LogFactory.getLog(BalancerInstaller.class);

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
      if (isHashed()) {
        LOG.warn(
            Names.printable(
                "Service '"
                    + serviceId
                    + "' is not hashed: it has its own balancer, "
                    + bean.getClass().getName()));
      }
      return bean;
    }
    return new HashingLoadBalancer(
        serviceId,
        beans.getBean(HashedServices.class),
        SingletonSupplier.of(this::source)::obtain,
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

  private boolean isHashed() {
    return beans.getBean(HashedServices.class).settings().of(serviceId) != null;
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
