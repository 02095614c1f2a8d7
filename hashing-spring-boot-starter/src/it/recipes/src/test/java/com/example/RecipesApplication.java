package com.example;

import dev.hashing.fixtures.TestClock;
import java.util.List;
import org.springframework.boot.SpringBootConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.cloud.client.loadbalancer.LoadBalanced;
import org.springframework.cloud.openfeign.EnableFeignClients;
import org.springframework.cloud.openfeign.FeignClient;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.security.authentication.ReactiveAuthenticationManager;
import org.springframework.security.authentication.UsernamePasswordAuthenticationToken;
import org.springframework.security.config.Customizer;
import org.springframework.security.config.web.server.ServerHttpSecurity;
import org.springframework.security.web.server.SecurityWebFilterChain;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.client.RestClient;
import org.springframework.web.reactive.function.client.WebClient;
import reactor.core.publisher.Mono;

/** A gateway that is every other client too. It lacks PrincipalInBreakers until a test adds it. */
@SpringBootConfiguration(proxyBeanMethods = false)
@EnableAutoConfiguration
@EnableFeignClients(
    clients = {Invoices.class, Accounts.class, RecipesApplication.KeylessAccounts.class})
@Import({
  TenantKey.class,
  PrincipalKey.class,
  PrincipalAttribute.class,
  Replicas.class,
  StallLimit.class
})
class RecipesApplication {

  @FeignClient(name = "accounts", contextId = "keyless")
  interface KeylessAccounts {
    @GetMapping("/balance")
    String balance();
  }

  @Bean
  TestClock hashingClock() {
    return new TestClock();
  }

  @Bean
  @LoadBalanced
  RestClient.Builder restClients() {
    return RestClient.builder();
  }

  @Bean
  @LoadBalanced
  WebClient.Builder webClients() {
    return WebClient.builder();
  }

  @Bean
  ReactiveAuthenticationManager anyPassword() {
    return login ->
        Mono.just(
            UsernamePasswordAuthenticationToken.authenticated(login.getName(), "", List.of()));
  }

  @Bean
  SecurityWebFilterChain optionalLogin(ServerHttpSecurity http) {
    return http.csrf(ServerHttpSecurity.CsrfSpec::disable)
        .httpBasic(Customizer.withDefaults())
        .build();
  }
}
