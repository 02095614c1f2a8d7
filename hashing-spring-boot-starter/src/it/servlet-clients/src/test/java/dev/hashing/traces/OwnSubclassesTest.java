package dev.hashing.traces;

import feign.Feign;
import feign.Retryer;
import java.io.IOException;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cloud.client.loadbalancer.LoadBalancerClient;
import org.springframework.cloud.client.loadbalancer.LoadBalancerInterceptor;
import org.springframework.cloud.openfeign.EnableFeignClients;
import org.springframework.cloud.openfeign.FeignClient;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Scope;
import org.springframework.http.HttpRequest;
import org.springframework.http.ResponseEntity;
import org.springframework.http.client.ClientHttpRequestExecution;
import org.springframework.http.client.ClientHttpResponse;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.client.RestClient;

@OnOldestAndNewestBoot
class OwnSubclassesTest extends OwnSubclassesContract {

  static class FinalMethod extends LoadBalancerInterceptor {
    private final AtomicInteger calls = new AtomicInteger();

    FinalMethod(LoadBalancerClient balancer) {
      super(balancer);
    }

    @Override
    public final ClientHttpResponse intercept(
        HttpRequest request, byte[] body, ClientHttpRequestExecution next) throws IOException {
      calls.incrementAndGet();
      return super.intercept(request, body, next);
    }
  }

  static class PrivateConstructor {
    static class Interceptor extends LoadBalancerInterceptor {
      private Interceptor(LoadBalancerClient balancer) {
        super(balancer);
      }
    }

    @Bean
    Interceptor ownInterceptor(LoadBalancerClient balancer) {
      return new Interceptor(balancer);
    }
  }

  @ParameterizedTest
  @ValueSource(classes = {FinalMethod.class, PrivateConstructor.class})
  void anInterceptor(Class<?> beans) {
    assertWorks(
        beans,
        application ->
            RestClient.builder()
                .requestInterceptor(application.bean(LoadBalancerInterceptor.class))
                .build()
                .get()
                .uri("http://orders/")
                .header(Hashing.KEY, "42")
                .retrieve()
                .toBodilessEntity()
                .getHeaders()
                .getFirst("X-Node"));
  }

  @FeignClient("orders")
  interface Orders {
    @GetMapping("/")
    ResponseEntity<Void> get(@RequestHeader(Hashing.KEY) String key);
  }

  @EnableFeignClients(clients = Orders.class)
  static class StaticFinalField {
    static class NeverRetries extends Feign.Builder {
      private static final Retryer RETRYER = Retryer.NEVER_RETRY;

      NeverRetries() {
        retryer(RETRYER);
      }
    }

    @Bean
    @Scope("prototype")
    Feign.Builder ownBuilder() {
      return new NeverRetries();
    }
  }

  @Test
  void aFeignBuilder() {
    assertWorks(
        StaticFinalField.class,
        application -> application.bean(Orders.class).get("42").getHeaders().getFirst("X-Node"));
  }
}
