package dev.hashing.clients;

import java.util.Map;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.cloud.client.loadbalancer.LoadBalanced;
import org.springframework.context.annotation.Bean;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.reactive.function.client.WebClient;
import org.springframework.web.service.annotation.GetExchange;
import reactor.core.publisher.Mono;

@SpringBootApplication(proxyBeanMethods = false)
class ReactiveApplication {

  interface Orders {
    @GetExchange("http://orders/{kind}/{id}")
    Mono<ResponseEntity<Void>> get(
        @PathVariable String kind,
        @PathVariable String id,
        @RequestParam String user,
        @RequestHeader Map<String, String> headers);
  }

  @Bean
  @LoadBalanced
  WebClient.Builder webClients() {
    return WebClient.builder();
  }
}
