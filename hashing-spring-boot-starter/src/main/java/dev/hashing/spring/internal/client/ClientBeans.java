package dev.hashing.spring.internal.client;

import dev.hashing.spring.internal.client.feign.FeignBeans;
import dev.hashing.spring.internal.client.gatewayflux.GatewayFluxBeans;
import dev.hashing.spring.internal.client.gatewaymvc.GatewayMvcBeans;
import dev.hashing.spring.internal.client.rest.RestBeans;
import dev.hashing.spring.internal.client.webclient.WebClientBeans;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;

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
}
