package dev.hashing.spring.internal.client;

import dev.hashing.spring.internal.key.ClientAddress;
import dev.hashing.spring.internal.service.HashedServices;
import java.net.InetSocketAddress;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.cloud.client.loadbalancer.BlockingLoadBalancerInterceptor;
import org.springframework.cloud.client.loadbalancer.reactive.LoadBalancedExchangeFilterFunction;
import org.springframework.cloud.gateway.server.mvc.handler.ProxyExchange;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.util.function.SingletonSupplier;
import org.springframework.web.reactive.socket.client.WebSocketClient;
import org.springframework.web.server.WebFilter;

/** The adapters of the clients that the application has. */
@Configuration(proxyBeanMethods = false)
public final class ClientBeans {
  ClientBeans() {}

  /** Post-processors are made before all other beans, so they look for the services late. */
  private static Predicate<@Nullable String> hashed(ObjectProvider<HashedServices> provider) {
    SingletonSupplier<HashedServices> services = SingletonSupplier.of(provider::getObject);
    return name -> name != null && services.obtain().settings().of(name) != null;
  }

  private static BooleanSupplier anyHashed(HashedServices services) {
    return () -> services.settings().hashesAny();
  }

  @Bean
  static Advice hashingRestAdvice(ObjectProvider<HashedServices> services) {
    return new Advice(
        BlockingLoadBalancerInterceptor.class, "intercept", new RestAdapter(hashed(services)));
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(name = "org.springframework.web.reactive.function.client.WebClient")
  static final class WebClients {
    private WebClients() {}

    @Bean
    static Advice hashingWebClientAdvice(ObjectProvider<HashedServices> services) {
      return new Advice(
          LoadBalancedExchangeFilterFunction.class,
          "filter",
          new WebClientAdapter(hashed(services)));
    }
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(name = "org.springframework.cloud.openfeign.FeignClient")
  static final class Feign {
    @Bean
    FeignAdapter hashingFeignAdapter(ObjectProvider<HashedServices> services) {
      return new FeignAdapter(hashed(services));
    }
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(name = "org.springframework.cloud.gateway.filter.GlobalFilter")
  @ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.REACTIVE)
  static final class ReactiveGateway {
    /** Leaves the peer's address where a key source finds it. */
    @Bean
    WebFilter hashingGatewayFilter() {
      return (exchange, chain) -> {
        InetSocketAddress peer = exchange.getRequest().getRemoteAddress();
        if (peer != null) {
          String host =
              peer.isUnresolved() ? peer.getHostString() : peer.getAddress().getHostAddress();
          exchange.getAttributes().put(ClientAddress.ATTRIBUTE, host);
        }
        return chain.filter(exchange);
      };
    }

    @Bean
    ReactiveGatewayAdapter hashingGatewayAdapter(HashedServices services) {
      return new ReactiveGatewayAdapter(anyHashed(services));
    }

    @Bean
    ReactiveGatewayBodies hashingGatewayBodies(HashedServices services) {
      return new ReactiveGatewayBodies(services);
    }

    @Bean
    ReactiveGatewayCookies hashingGatewayCookies(HashedServices services) {
      return new ReactiveGatewayCookies(services);
    }

    @Bean
    ReactiveGatewayAttempts hashingGatewayAttempts() {
      return new ReactiveGatewayAttempts();
    }

    @Bean
    static Advice hashingWebSocketAdvice() {
      return new Advice(WebSocketClient.class, "execute", new WebSocketAdapter());
    }
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(name = "org.springframework.cloud.gateway.server.mvc.handler.ProxyExchange")
  @ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
  static final class ServletGateway {
    /** Before the adapter, which must see this filter's errors as the upload's. */
    @Bean
    ServletGatewayKeys hashingGatewayKeys(HashedServices services) {
      return new ServletGatewayKeys(services);
    }

    @Bean
    ServletGatewayAdapter hashingGatewayFilter(HashedServices services) {
      return new ServletGatewayAdapter(anyHashed(services));
    }

    @Bean
    static Advice hashingProxyExchangeAdvice() {
      return new Advice(ProxyExchange.class, "exchange", new ServletGatewayAttempts());
    }
  }
}
