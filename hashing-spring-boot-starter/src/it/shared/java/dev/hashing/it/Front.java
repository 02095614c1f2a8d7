package dev.hashing.it;

import static org.assertj.core.api.Assertions.assertThat;

import com.jayway.jsonpath.JsonPath;
import dev.hashing.Node;
import dev.hashing.Strategy;
import dev.hashing.fixtures.Http;
import dev.hashing.fixtures.TestClock;
import dev.hashing.spring.internal.service.HashedServices;
import java.net.http.HttpResponse;
import java.time.InstantSource;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.springframework.boot.Banner;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.discovery.DiscoveryClient;
import org.springframework.cloud.context.environment.EnvironmentChangeEvent;
import org.springframework.cloud.loadbalancer.cache.LoadBalancerCacheManager;
import org.springframework.cloud.loadbalancer.core.CachingServiceInstanceListSupplier;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.core.env.MapPropertySource;
import org.springframework.core.env.StandardEnvironment;

/**
 * The front application in the test's own JVM, which starts sooner than a {@link ClientProcess}.
 */
public final class Front implements AutoCloseable {
  private static final String CHANGES = "changes";

  private final TestClock clock = new TestClock();
  private final ConfigurableApplicationContext context;

  /** Starts it with these properties, and with the beans that the last argument registers. */
  public Front(
      Class<?> main, Map<String, ?> properties, Consumer<GenericApplicationContext> beans) {
    StandardEnvironment environment = new StandardEnvironment();
    environment.getPropertySources().addFirst(source("test", properties));
    environment.getPropertySources().addFirst(source(CHANGES, Map.of()));
    context =
        new SpringApplicationBuilder(main)
            .environment(environment)
            .bannerMode(Banner.Mode.OFF)
            .properties(
                "server.address=127.0.0.1",
                "server.port=0",
                "server.shutdown=immediate",
                "spring.cloud.inetutils.ignored-interfaces=.*")
            .initializers(
                (GenericApplicationContext starting) -> {
                  starting.registerBean("hashingClock", InstantSource.class, () -> clock);
                  beans.accept(starting);
                })
            .run();
  }

  private static MapPropertySource source(String name, Map<String, ?> properties) {
    return new MapPropertySource(name, new HashMap<>(properties));
  }

  public TestClock clock() {
    return clock;
  }

  /** Overrides properties in place of the last such change, as a refresh would. */
  public void change(Map<String, ?> properties) {
    context.getEnvironment().getPropertySources().replace(CHANGES, source(CHANGES, properties));
    context.publishEvent(new EnvironmentChangeEvent(context, Set.copyOf(properties.keySet())));
  }

  /**
   * Switches hashing off, and on again with these changes, so that it knows nothing of any node.
   */
  public void hashAfresh(Map<String, ?> properties) {
    for (Map<String, ?> step : List.of(Map.of("hashing.enabled", false), properties)) {
      context.getEnvironment().getPropertySources().replace(CHANGES, source(CHANGES, step));
      // A published event would also have Spring rebind every bean, which takes far longer.
      bean(HashedServices.class).onApplicationEvent(new EnvironmentChangeEvent(context, Set.of()));
    }
  }

  public <T> T bean(Class<T> type) {
    return context.getBean(type);
  }

  public int port() {
    return context.getEnvironment().getRequiredProperty("local.server.port", Integer.class);
  }

  /** Returns what the registry's client lists now, past any cache. */
  public List<ServiceInstance> discovered() {
    return context.getBean(DiscoveryClient.class).getInstances("orders");
  }

  /** Makes Spring ask discovery again, as it does when its cache's time is up. */
  public void expireCache() {
    context
        .getBean(LoadBalancerCacheManager.class)
        .getCache(CachingServiceInstanceListSupplier.SERVICE_INSTANCE_CACHE_NAME)
        .clear();
  }

  /** Has the application call {@code orders} once for each key, and returns who answered. */
  public List<String> routes() {
    return List.of(get("/routes").split(","));
  }

  /** Returns where the default strategy puts the keys that {@link #routes()} sends. */
  public static List<String> owners(Node... nodes) {
    return ClientProcess.owners(Strategy.rendezvous().place(List.of(nodes)));
  }

  /** Returns the values at a JSON path in the endpoint's description of {@code orders}. */
  public <T> List<T> read(String path) {
    return read("orders", path);
  }

  /** Does the same for any service. */
  public <T> List<T> read(String service, String path) {
    return JsonPath.read(get("/actuator/hashing/" + service), path);
  }

  public List<String> warnings() {
    return read("warnings");
  }

  private String get(String path) {
    HttpResponse<String> answer = Http.get(port(), path);
    assertThat(answer.statusCode()).as(answer.body()).isEqualTo(200);
    return answer.body();
  }

  @Override
  public void close() {
    context.close();
  }
}
