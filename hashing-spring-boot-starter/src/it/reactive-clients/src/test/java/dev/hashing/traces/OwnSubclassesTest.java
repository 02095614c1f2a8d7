package dev.hashing.traces;

import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cloud.client.loadbalancer.reactive.ReactorLoadBalancerExchangeFilterFunction;
import org.springframework.cloud.loadbalancer.support.LoadBalancerClientFactory;
import org.springframework.context.annotation.Bean;
import org.springframework.web.reactive.function.client.ClientRequest;
import org.springframework.web.reactive.function.client.ClientResponse;
import org.springframework.web.reactive.function.client.ExchangeFunction;
import org.springframework.web.reactive.function.client.WebClient;
import reactor.core.publisher.Mono;

@OnOldestAndNewestBoot
class OwnSubclassesTest extends OwnSubclassesContract {

  static class FinalMethod extends ReactorLoadBalancerExchangeFilterFunction {
    private final AtomicInteger calls = new AtomicInteger();

    FinalMethod(LoadBalancerClientFactory balancers) {
      super(balancers, List.of());
    }

    @Override
    public final Mono<ClientResponse> filter(ClientRequest request, ExchangeFunction next) {
      calls.incrementAndGet();
      return super.filter(request, next);
    }
  }

  static class PrivateConstructor {
    static class Filter extends ReactorLoadBalancerExchangeFilterFunction {
      private Filter(LoadBalancerClientFactory balancers) {
        super(balancers, List.of());
      }
    }

    @Bean
    Filter ownFilter(LoadBalancerClientFactory balancers) {
      return new Filter(balancers);
    }
  }

  @ParameterizedTest
  @ValueSource(classes = {FinalMethod.class, PrivateConstructor.class})
  void aFilter(Class<?> beans) {
    assertWorks(
        beans,
        application ->
            WebClient.builder()
                .filter(application.bean(ReactorLoadBalancerExchangeFilterFunction.class))
                .build()
                .get()
                .uri("http://orders/")
                .header(Hashing.KEY, "42")
                .retrieve()
                .toBodilessEntity()
                .block()
                .getHeaders()
                .getFirst("X-Node"));
  }
}
