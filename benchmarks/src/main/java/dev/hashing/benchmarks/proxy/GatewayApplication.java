package dev.hashing.benchmarks.proxy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.cloud.client.DefaultServiceInstance;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.discovery.ReactiveDiscoveryClient;
import org.springframework.cloud.gateway.config.HttpClientCustomizer;
import org.springframework.context.annotation.Bean;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** The application that {@link Gateway} starts. */
@EnableAutoConfiguration
public class GatewayApplication {

  /** A route adds this header to limit each wait for the node, those within a body included. */
  static final String READ_LIMIT = "X-Read-Limit";

  public static void main(String[] args) {
    SpringApplication.run(GatewayApplication.class, args);
  }

  /** The gateway's own {@code response-timeout} ends at the headers; Reactor Netty's does not. */
  @Bean
  HttpClientCustomizer readLimits() {
    return client ->
        client.doOnRequest(
            (request, connection) -> {
              String limit = request.requestHeaders().get(READ_LIMIT);
              if (limit != null) {
                request.responseTimeout(Duration.parse(limit));
              }
            });
  }

  @Bean
  ReactiveDiscoveryClient registry(@Value("${registry}") String folder) {
    return new FileRegistry(Path.of(folder));
  }

  /** A file for each service, with a line {@code ID PORT WEIGHT} for each instance. */
  private record FileRegistry(Path folder) implements ReactiveDiscoveryClient {

    @Override
    public Flux<ServiceInstance> getInstances(String service) {
      return Mono.fromCallable(() -> read(service))
          .subscribeOn(Schedulers.boundedElastic())
          .flatMapIterable(lines -> lines)
          .map(line -> line.split(" ", 3))
          .map(
              fields ->
                  new DefaultServiceInstance(
                      fields[0],
                      service,
                      Server.HOST,
                      Integer.parseInt(fields[1]),
                      false,
                      Map.of("weight", fields[2])));
    }

    private List<String> read(String service) throws IOException {
      Path file = folder.resolve(service);
      return Files.exists(file) ? Files.readAllLines(file) : List.of();
    }

    @Override
    public Flux<String> getServices() {
      return Flux.empty();
    }

    @Override
    public String description() {
      return "files in " + folder;
    }
  }
}
