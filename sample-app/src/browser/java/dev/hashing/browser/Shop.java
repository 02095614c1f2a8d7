package dev.hashing.browser;

import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.springframework.boot.Banner;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.cloud.client.DefaultServiceInstance;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.discovery.DiscoveryClient;
import org.springframework.cloud.client.loadbalancer.LoadBalanced;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.http.client.SimpleClientHttpRequestFactory;
import org.springframework.web.client.RestClient;

/**
 * An application with three hashed services. Only {@code orders} is ever called: it has five real
 * nodes, of which orders-3 answers 500 and orders-5 is drained.
 */
final class Shop implements AutoCloseable {
  static final String MARKUP = "<img src=x onerror=\"document.title=1\">";

  private final List<HttpServer> servers = new ArrayList<>();
  private final ConfigurableApplicationContext context;
  private final RestClient client;

  @EnableAutoConfiguration
  static class Clients {
    @Bean
    @LoadBalanced
    RestClient.Builder clients() {
      return RestClient.builder().requestFactory(new SimpleClientHttpRequestFactory());
    }
  }

  private record Registry(Map<String, List<ServiceInstance>> services) implements DiscoveryClient {
    @Override
    public List<ServiceInstance> getInstances(String service) {
      return services.get(service);
    }

    @Override
    public List<String> getServices() {
      return List.copyOf(services.keySet());
    }

    @Override
    public String description() {
      return "the shop's services";
    }
  }

  Shop(WebApplicationType type, Class<?> security, String... properties) {
    Registry registry =
        new Registry(
            Map.of(
                "orders",
                List.of(
                    instance("orders-1", serve(200), 1),
                    instance("orders-2", serve(200), 1),
                    instance("orders-3", serve(500), 1),
                    instance("orders-4", serve(200), 2),
                    instance("orders-5", serve(200), 0)),
                "search",
                IntStream.rangeClosed(1, 1000)
                    .mapToObj(i -> instance("search-" + i, i, i % 250 == 0 ? 0 : 1))
                    .toList(),
                "strange",
                List.of(instance(MARKUP, 1, 1), instance("x".repeat(300), 2, 1))));
    context =
        new SpringApplicationBuilder(Clients.class, security)
            .web(type)
            .bannerMode(Banner.Mode.OFF)
            .properties(
                "spring.config.name=none",
                "server.address=127.0.0.1",
                "server.port=0",
                "server.shutdown=immediate",
                "logging.level.root=WARN",
                "spring.cloud.discovery.reactive.enabled=false",
                "management.endpoints.web.exposure.include=hashing,hashingui",
                "hashing.services=orders,search,strange",
                "hashing.defaults.key.header=X-Key",
                "hashing.defaults.node-id=instance-id",
                "hashing.services.orders.hot-keys=5",
                "hashing.services.orders.nodes[0].id=orders-6",
                "hashing.services.orders.nodes[0].weight=2",
                "hashing.services.strange.nodes[0].id=<img src=warning>",
                "hashing.services.strange.nodes[0].weight=2")
            .properties(properties)
            .initializers(
                (GenericApplicationContext starting) -> {
                  starting.registerBean(DiscoveryClient.class, () -> registry);
                  // Time stands still, so that no ejection ends and no hot key is forgotten.
                  starting.registerBean(
                      "hashingClock",
                      InstantSource.class,
                      () -> InstantSource.fixed(Instant.now()));
                })
            .run();
    client = context.getBean("clients", RestClient.Builder.class).build();
  }

  private static ServiceInstance instance(String id, int port, int weight) {
    return new DefaultServiceInstance(
        id, "any", "127.0.0.1", port, false, Map.of("weight", "" + weight));
  }

  private int serve(int status) {
    try {
      HttpServer server =
          HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
      server.createContext(
          "/",
          exchange -> {
            exchange.sendResponseHeaders(status, -1);
            exchange.close();
          });
      server.start();
      servers.add(server);
      return server.getAddress().getPort();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Returns the URL of a path on the actuator's port. */
  String url(String path) {
    return "http://127.0.0.1:"
        + context.getEnvironment().getProperty("local.management.port")
        + path;
  }

  void order(String key) {
    client
        .get()
        .uri("http://orders/")
        .header("X-Key", key)
        .exchange((request, response) -> response.getStatusCode());
  }

  @Override
  public void close() {
    context.close();
    servers.forEach(server -> server.stop(0));
  }
}
