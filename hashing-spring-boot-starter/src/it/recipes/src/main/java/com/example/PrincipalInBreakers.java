package com.example;

import java.util.concurrent.Executors;
import org.springframework.cloud.circuitbreaker.resilience4j.Resilience4JCircuitBreakerFactory;
import org.springframework.cloud.client.circuitbreaker.Customizer;
import org.springframework.security.concurrent.DelegatingSecurityContextExecutorService;
import org.springframework.stereotype.Component;

@Component
class PrincipalInBreakers implements Customizer<Resilience4JCircuitBreakerFactory> {
  @Override
  public void customize(Resilience4JCircuitBreakerFactory breakers) {
    breakers.configureExecutorService(
        new DelegatingSecurityContextExecutorService(Executors.newCachedThreadPool()));
  }
}
