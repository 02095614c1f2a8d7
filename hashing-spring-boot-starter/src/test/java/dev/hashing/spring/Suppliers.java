package dev.hashing.spring;

import java.util.List;
import java.util.function.Function;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.loadbalancer.annotation.LoadBalancerClients;
import org.springframework.cloud.loadbalancer.core.ServiceInstanceListSupplier;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import reactor.core.publisher.Flux;

/** Applications whose service {@code orders} has a supplier of the test's own. */
final class Suppliers {
  private static volatile Function<ConfigurableApplicationContext, ServiceInstanceListSupplier>
      supplier;

  static class Supplied {
    @Bean
    ServiceInstanceListSupplier supplier(ConfigurableApplicationContext context) {
      return supplier.apply(context);
    }
  }

  @LoadBalancerClients(defaultConfiguration = Supplied.class)
  static class WithSupplier {}

  private Suppliers() {}

  static App app(
      Registry registry,
      String yaml,
      Function<ConfigurableApplicationContext, ServiceInstanceListSupplier> make) {
    supplier = make;
    return new App(registry, yaml, WithSupplier.class);
  }

  static ServiceInstanceListSupplier of(Flux<List<ServiceInstance>> lists) {
    return of("orders", lists);
  }

  static ServiceInstanceListSupplier of(String service, Flux<List<ServiceInstance>> lists) {
    return new ServiceInstanceListSupplier() {
      @Override
      public String getServiceId() {
        return service;
      }

      @Override
      public Flux<List<ServiceInstance>> get() {
        return lists;
      }
    };
  }
}
