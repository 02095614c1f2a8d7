package dev.hashing.spring;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.hashing.Node;
import dev.hashing.Placement;
import dev.hashing.Strategy;
import dev.hashing.fixtures.Http;
import dev.hashing.fixtures.TestClock;
import dev.hashing.spring.internal.actuate.HashingEndpoint;
import dev.hashing.spring.internal.health.reachability.Dialler;
import dev.hashing.spring.internal.service.ServiceDirectory;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.MeterRegistry;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Phaser;
import java.util.concurrent.TimeUnit;
import java.util.function.IntConsumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.springframework.boot.Banner;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.loadbalancer.DefaultRequest;
import org.springframework.cloud.client.loadbalancer.LoadBalanced;
import org.springframework.cloud.client.loadbalancer.Request;
import org.springframework.cloud.client.loadbalancer.RequestData;
import org.springframework.cloud.client.loadbalancer.RequestDataContext;
import org.springframework.cloud.client.loadbalancer.Response;
import org.springframework.cloud.context.environment.EnvironmentChangeEvent;
import org.springframework.cloud.loadbalancer.cache.LoadBalancerCacheManager;
import org.springframework.cloud.loadbalancer.core.CachingServiceInstanceListSupplier;
import org.springframework.cloud.loadbalancer.support.LoadBalancerClientFactory;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.io.ByteArrayResource;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.client.ReactorResourceFactory;
import org.springframework.http.client.SimpleClientHttpRequestFactory;
import org.springframework.util.LinkedMultiValueMap;
import org.springframework.web.client.RestClient;
import org.springframework.web.reactive.function.client.WebClient;
import reactor.core.publisher.Mono;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * A real Boot application that calls the service {@code orders}, and the ways in which tests look
 * at it.
 */
final class App implements AutoCloseable {

  /**
   * Hashes {@code orders} by the header X-Key, with instance ids as node ids. Settings may follow.
   */
  static final String ORDERS =
      "hashing.services.orders: {key.header: X-Key, node-id: instance-id}\n";

  static final String NO_RETRIES = "spring.cloud.loadbalancer.retry.enabled: false\n";
  static final String CACHED = "spring.cloud.loadbalancer.cache: {enabled: true, ttl: 1h}\n";

  /** Keeps the starter's own dialler, for a test whose nodes are all real. */
  static final String REAL_DIALS = "real-dials: true\n";

  static final List<String> KEYS = IntStream.range(0, 1000).mapToObj(i -> "user-" + i).toList();

  private static final JsonMapper JSON = new JsonMapper();

  final TestClock clock = new TestClock();
  final TestDialler dialler = TestDialler.ofBackends(clock);
  final List<PlacementChangedEvent> events = new CopyOnWriteArrayList<>();
  final ConfigurableApplicationContext context;

  @EnableAutoConfiguration
  static class Clients {
    @Bean
    @LoadBalanced
    RestClient.Builder restClients() {
      return RestClient.builder().requestFactory(new SimpleClientHttpRequestFactory());
    }

    @Bean
    @LoadBalanced
    WebClient.Builder webClients() {
      return WebClient.builder();
    }

    /**
     * Closes without the usual two quiet seconds. That is safe only for resources of its own: the
     * global ones stop their threads before their connections, and may then wait for those forever.
     */
    @Bean
    ReactorResourceFactory reactorResourceFactory() {
      ReactorResourceFactory resources = new ReactorResourceFactory();
      resources.setUseGlobalResources(false);
      resources.setShutdownQuietPeriod(Duration.ZERO);
      return resources;
    }
  }

  App(Registry registry, String yaml, Class<?>... configurations) {
    this(WebApplicationType.NONE, registry, yaml, configurations);
  }

  App(WebApplicationType type, Registry registry, String yaml, Class<?>... configurations) {
    StandardEnvironment environment = new StandardEnvironment();
    environment.getPropertySources().addFirst(load(yaml));
    context =
        new SpringApplicationBuilder(Clients.class)
            .sources(configurations)
            .web(type)
            .bannerMode(Banner.Mode.OFF)
            .environment(environment)
            .properties(
                "server.address=127.0.0.1",
                "server.port=0",
                "server.shutdown=immediate",
                "management.endpoints.web.exposure.include=hashing",
                "spring.cloud.discovery.reactive.enabled=false",
                "spring.cloud.loadbalancer.cache.enabled=false",
                "logging.level.root=WARN",
                "logging.level.dev.hashing=INFO")
            .initializers(
                (GenericApplicationContext starting) -> {
                  starting.registerBean("hashingClock", InstantSource.class, () -> clock);
                  if (!yaml.contains(REAL_DIALS)) {
                    starting.registerBean("hashingDialler", Dialler.class, () -> dialler);
                  }
                  starting.registerBean(Registry.class, () -> registry);
                })
            .listeners(
                event -> {
                  if (event instanceof PlacementChangedEvent changed) {
                    events.add(changed);
                  }
                })
            .run();
  }

  /** Returns {@link #ORDERS} with more settings for that service. */
  static String orders(String settings) {
    return ORDERS.replace("}\n", ", " + settings + "}\n");
  }

  static PropertySource<?> load(String yaml) {
    try {
      return new YamlPropertySourceLoader()
          .load("test", new ByteArrayResource(yaml.getBytes(UTF_8)))
          .get(0);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Replaces the properties, and announces it as Spring Cloud's refresh does. */
  void refresh(String yaml) {
    context.getEnvironment().getPropertySources().replace("test", load(yaml));
    context.publishEvent(new EnvironmentChangeEvent(context, Set.of()));
  }

  /** Makes Spring ask discovery again, as it does when its cache's time is up. */
  void expireCache() {
    bean(LoadBalancerCacheManager.class)
        .getCache(CachingServiceInstanceListSupplier.SERVICE_INSTANCE_CACHE_NAME)
        .clear();
  }

  <T> T bean(Class<T> type) {
    return context.getBean(type);
  }

  RestClient restClient() {
    return context.getBean("restClients", RestClient.Builder.class).build();
  }

  WebClient webClient() {
    return context.getBean("webClients", WebClient.Builder.class).build();
  }

  static Request<RequestDataContext> request(String url, String... headers) {
    HttpHeaders all = new HttpHeaders();
    for (int i = 0; i < headers.length; i += 2) {
      all.add(headers[i], headers[i + 1]);
    }
    return new DefaultRequest<>(
        new RequestDataContext(
            new RequestData(
                HttpMethod.GET, URI.create(url), all, new LinkedMultiValueMap<>(), Map.of())));
  }

  static Request<RequestDataContext> keyed(String key) {
    return request("http://orders/", "X-Key", key);
  }

  Mono<Response<ServiceInstance>> choice(String service, Request<?> request) {
    return Mono.from(bean(LoadBalancerClientFactory.class).getInstance(service).choose(request));
  }

  ServiceInstance choose(String service, Request<?> request) {
    return choice(service, request).block().getServer();
  }

  /** Returns the node that the balancer chooses for a key. Nothing is sent. */
  String route(String key) {
    return choose("orders", keyed(key)).getInstanceId();
  }

  Map<String, String> routes() {
    return KEYS.stream().collect(Collectors.toMap(key -> key, this::route));
  }

  /** Returns where the core puts the keys. */
  static Map<String, String> expected(Strategy strategy, Node... nodes) {
    Placement placement = strategy.place(List.of(nodes));
    return KEYS.stream().collect(Collectors.toMap(key -> key, key -> placement.owner(key).id()));
  }

  static Map<String, String> expected(String... ids) {
    return expected(Strategy.rendezvous(), Arrays.stream(ids).map(Node::of).toArray(Node[]::new));
  }

  static List<String> preference(String key, String... ids) {
    return Strategy.rendezvous()
        .place(Arrays.stream(ids).map(Node::of).toList())
        .ranking(key)
        .stream()
        .map(Node::id)
        .toList();
  }

  /** Returns the keys that belong to one of these nodes. */
  static List<String> keysOf(String owner, String... ids) {
    Map<String, String> owners = expected(ids);
    return KEYS.stream().filter(key -> owners.get(key).equals(owner)).toList();
  }

  /** Sends a real request, and returns the node that answered, whatever its status. */
  String call(String key) {
    return restClient()
        .get()
        .uri("http://orders/")
        .header("X-Key", key)
        .exchange((request, response) -> response.getHeaders().getFirst("X-Node"));
  }

  /** Returns what the endpoint says of {@code orders}, without going through HTTP. */
  JsonNode describe() {
    return lookUp(null);
  }

  JsonNode lookUp(String key) {
    return endpoint(key, null);
  }

  JsonNode preview(String weights) {
    return endpoint(null, weights).get("preview");
  }

  private JsonNode endpoint(String key, String preview) {
    return JSON.valueToTree(
        new HashingEndpoint(bean(ServiceDirectory.class))
            .service("orders", key, null, preview, null));
  }

  JsonNode node(String id) {
    return describe()
        .get("nodes")
        .valueStream()
        .filter(node -> node.get("id").asString().equals(id))
        .findFirst()
        .orElseThrow();
  }

  String state(String id) {
    return node(id).get("state").asString();
  }

  List<String> warnings() {
    return describe().get("warnings").valueStream().map(JsonNode::asString).toList();
  }

  int inFlight() {
    return describe()
        .get("nodes")
        .valueStream()
        .mapToInt(node -> node.get("inFlight").asInt())
        .sum();
  }

  double builds() {
    return bean(MeterRegistry.class)
        .get("hashing.rebuilds")
        .tag("service", "orders")
        .functionTimer()
        .count();
  }

  double selections(String reason) {
    return bean(MeterRegistry.class)
        .get("hashing.selections")
        .tag("reason", reason)
        .functionCounters()
        .stream()
        .mapToDouble(FunctionCounter::count)
        .sum();
  }

  HttpResponse<String> actuator(String path) {
    return Http.get(
        context.getEnvironment().getRequiredProperty("local.server.port", Integer.class),
        "/actuator/hashing" + path);
  }

  JsonNode json(String path) {
    return JSON.readTree(actuator(path).body());
  }

  /** Runs the task on so many threads, which start together. */
  static void concurrently(int threads, IntConsumer task) {
    ExecutorService pool = Executors.newFixedThreadPool(threads);
    Phaser start = new Phaser(threads);
    try {
      CompletableFuture.allOf(
              IntStream.range(0, threads)
                  .mapToObj(
                      thread ->
                          CompletableFuture.runAsync(
                              () -> {
                                start.arriveAndAwaitAdvance();
                                task.accept(thread);
                              },
                              pool))
                  .toArray(CompletableFuture<?>[]::new))
          .orTimeout(5, TimeUnit.MINUTES)
          .join();
    } finally {
      pool.shutdownNow();
    }
  }

  @Override
  public void close() {
    context.close();
  }
}
