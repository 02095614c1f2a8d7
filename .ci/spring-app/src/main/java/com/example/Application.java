package com.example;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.cloud.client.loadbalancer.LoadBalanced;
import org.springframework.context.annotation.Bean;
import org.springframework.http.HttpHeaders;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.client.RestClient;

/** Tells which backend answers for a user. Nothing in it knows of hashing. */
@SpringBootApplication(proxyBeanMethods = false)
class Application {

  public static void main(String[] args) {
    SpringApplication.run(Application.class, args);
  }

  @Bean
  @LoadBalanced
  RestClient.Builder clients() {
    return RestClient.builder();
  }

  @RestController
  static class Nodes {
    private final RestClient client;

    Nodes(@LoadBalanced RestClient.Builder clients) {
      client = clients.build();
    }

    @GetMapping("/node/{user}")
    String node(@PathVariable String user) {
      HttpHeaders answer =
          client
              .get()
              .uri("http://profiles/users/{id}", user)
              .retrieve()
              .toBodilessEntity()
              .getHeaders();
      return String.valueOf(answer.getFirst("X-Node"));
    }
  }
}
