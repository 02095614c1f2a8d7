package dev.hashing.sample;

import java.time.Duration;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.cloud.client.loadbalancer.LoadBalanced;
import org.springframework.context.annotation.Bean;
import org.springframework.http.client.SimpleClientHttpRequestFactory;
import org.springframework.web.client.RestClient;

/** A front service that calls four caching backends, keyed by user. */
@SpringBootApplication(proxyBeanMethods = false)
public class SampleApplication {

  public static void main(String[] args) {
    SpringApplication.run(SampleApplication.class, args);
  }

  @Bean
  @LoadBalanced
  RestClient.Builder loadBalanced() {
    SimpleClientHttpRequestFactory connections = new SimpleClientHttpRequestFactory();
    connections.setConnectTimeout(Duration.ofSeconds(2));
    connections.setReadTimeout(Duration.ofSeconds(2));
    return RestClient.builder().requestFactory(connections);
  }
}
