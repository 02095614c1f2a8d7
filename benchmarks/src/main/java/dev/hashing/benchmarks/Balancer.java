package dev.hashing.benchmarks;

import dev.hashing.spring.autoconfigure.HashingAutoConfiguration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.springframework.boot.Banner;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.cloud.client.loadbalancer.LoadBalanced;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.http.client.SimpleClientHttpRequestFactory;
import org.springframework.web.client.RestClient;

/** A Boot application that calls the service {@code orders}, with the starter or without it. */
public enum Balancer {
  HASHING,
  ROUND_ROBIN;

  static final String SERVICE = "orders";
  static final String HEADER = "X-User-Id";

  @EnableAutoConfiguration
  static class Application {
    @Bean
    @LoadBalanced
    RestClient.Builder clients() {
      return RestClient.builder().requestFactory(new SimpleClientHttpRequestFactory());
    }
  }

  String label() {
    return this == HASHING ? "hashing" : "round robin";
  }

  /** Returns the prefix of an instance's properties. */
  static String instance(int index) {
    return "spring.cloud.discovery.client.simple.instances." + SERVICE + "[" + index + "].";
  }

  /** Starts it, with Spring's defaults for all else: its discovery cache and its one retry. */
  ConfigurableApplicationContext start(List<String> addresses, Map<String, String> more) {
    Map<String, Object> properties = new HashMap<>(more);
    for (int i = 0; i < addresses.size(); i++) {
      properties.put(instance(i) + "uri", "http://" + addresses.get(i));
      properties.put(instance(i) + "instance-id", "node-" + i);
    }
    if (this == HASHING) {
      properties.put("hashing.services." + SERVICE + ".key.header", HEADER);
      properties.put("hashing.services." + SERVICE + ".node-id", "instance-id");
    } else {
      properties.put("spring.autoconfigure.exclude", HashingAutoConfiguration.class.getName());
    }
    properties.put("logging.level.root", "ERROR");
    return new SpringApplicationBuilder(Application.class)
        .web(WebApplicationType.NONE)
        .bannerMode(Banner.Mode.OFF)
        .properties(properties)
        .run();
  }
}
