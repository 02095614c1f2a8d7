package dev.hashing.spring.autoconfigure;

import dev.hashing.spring.internal.client.LiveSettings;
import dev.hashing.spring.internal.client.ReactiveGatewayFilter;
import dev.hashing.spring.internal.client.ServletGatewayFilter;
import dev.hashing.spring.internal.client.WebClientScopes;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.util.function.SingletonSupplier;

/** The filters that follow a request across its retries, and see it cancelled. */
final class CallScopeConfiguration {

  static final String GATEWAY_FILTER = "hashingGatewayFilter";

  private CallScopeConfiguration() {}

  @ConditionalOnClass(name = "org.springframework.web.reactive.function.client.WebClient")
  static final class WebClients {
    private WebClients() {}

    @Bean
    static WebClientScopes hashingWebClientScopes(ObjectProvider<LiveSettings> settings) {
      return new WebClientScopes(SingletonSupplier.<LiveSettings>of(settings::getObject)::obtain);
    }
  }

  @ConditionalOnClass(name = "org.springframework.cloud.gateway.filter.GlobalFilter")
  @ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.REACTIVE)
  static final class ReactiveGateway {
    @Bean(GATEWAY_FILTER)
    ReactiveGatewayFilter hashingGatewayFilter() {
      return new ReactiveGatewayFilter();
    }
  }

  @ConditionalOnClass(
      name = "org.springframework.cloud.gateway.server.mvc.filter.LoadBalancerFilterFunctions")
  @ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
  static final class ServletGateway {
    @Bean(GATEWAY_FILTER)
    ServletGatewayFilter hashingGatewayFilter() {
      return new ServletGatewayFilter();
    }
  }
}
