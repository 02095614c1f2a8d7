package dev.hashing.spring.internal.client;

import dev.hashing.spring.internal.client.feign.FeignBeans;
import dev.hashing.spring.internal.client.gatewayflux.GatewayFluxBeans;
import dev.hashing.spring.internal.client.gatewaymvc.GatewayMvcBeans;
import dev.hashing.spring.internal.client.rest.RestBeans;
import dev.hashing.spring.internal.client.webclient.WebClientBeans;
import dev.hashing.spring.internal.key.BodyBudget;
import dev.hashing.spring.internal.service.HashedServices;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.util.function.SingletonSupplier;

/** The adapters of the clients that the application has. */
@Configuration(proxyBeanMethods = false)
@Import({
  RestBeans.class,
  FeignBeans.class,
  WebClientBeans.class,
  GatewayFluxBeans.class,
  GatewayMvcBeans.class
})
public final class ClientBeans {
  ClientBeans() {}

  @Bean
  BodyBudget hashingBodyBudget(ObjectProvider<HashedServices> provider) {
    SingletonSupplier<HashedServices> services = SingletonSupplier.of(provider::getObject);
    return new BodyBudget(() -> services.obtain().settings().maxHeldBodies());
  }
}
