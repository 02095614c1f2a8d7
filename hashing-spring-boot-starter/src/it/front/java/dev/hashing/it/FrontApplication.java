package dev.hashing.it;

import dev.hashing.spring.PlacementChangedEvent;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.commons.logging.LogFactory;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.cloud.client.loadbalancer.LoadBalanced;
import org.springframework.context.annotation.Bean;
import org.springframework.context.event.EventListener;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.client.RestClient;

/** An application that calls {@code orders} for 300 users, and tells who answered. */
@SpringBootApplication(proxyBeanMethods = false)
public class FrontApplication {

  public static void main(String[] args) {
    SpringApplication.run(FrontApplication.class, args);
  }

  @Bean
  @LoadBalanced
  RestClient.Builder loadBalanced() {
    return RestClient.builder();
  }

  @EventListener
  void log(PlacementChangedEvent change) {
    LogFactory.getLog(FrontApplication.class).info("Now placed as " + change.getFingerprint());
  }

  @RestController
  static class Routes {
    private final RestClient client;

    Routes(@LoadBalanced RestClient.Builder clients) {
      client = clients.build();
    }

    @GetMapping("/routes")
    String routes() {
      return IntStream.range(0, 300)
          .mapToObj(
              i ->
                  client
                      .get()
                      .uri("http://orders/")
                      .header("X-User-Id", "user-" + i)
                      .retrieve()
                      .toBodilessEntity())
          .map(answer -> String.valueOf(answer.getHeaders().getFirst("X-Node")))
          .collect(Collectors.joining(","));
    }
  }
}
