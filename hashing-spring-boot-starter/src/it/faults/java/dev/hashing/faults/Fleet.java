package dev.hashing.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.awaitility.Awaitility.await;

import dev.hashing.Node;
import dev.hashing.Placement;
import dev.hashing.Strategy;
import dev.hashing.it.Front;
import io.micrometer.observation.ObservationRegistry;
import java.time.Duration;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.TestInstance;
import org.springframework.boot.SpringBootVersion;

/**
 * Three nodes, and an application that calls them in many ways. Node a is the one that falls sick.
 */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
public abstract class Fleet {
  private static final Placement PLACEMENT =
      Strategy.rendezvous().place(Stream.of("a", "b", "c").map(Node::of).toList());
  private static final Map<String, List<String>> KEYS =
      IntStream.range(0, 3000)
          .mapToObj(i -> "k" + i)
          .collect(Collectors.groupingBy(key -> order(key).get(0)));

  protected final RawNode a = new RawNode("a");
  protected final List<RawNode> nodes = List.of(a, new RawNode("b"), new RawNode("c"));
  protected final ExecutorService callers = Executors.newCachedThreadPool();
  protected final Spans spans = new Spans();
  protected Front app;

  protected abstract Class<?> application();

  protected abstract Map<String, Object> properties();

  protected abstract List<Way> ways();

  @BeforeAll
  void start() {
    assertThat(SpringBootVersion.getVersion()).isEqualTo(System.getProperty("boot.version"));
    app = new Front(application(), allProperties(), beans -> {});
    app.bean(ObservationRegistry.class).observationConfig().observationHandler(spans.handler());
  }

  protected Map<String, Object> allProperties() {
    Map<String, Object> all = new HashMap<>(properties());
    for (String service : List.of("orders", "retried")) {
      for (int i = 0; i < nodes.size(); i++) {
        String instance =
            "spring.cloud.discovery.client.simple.instances." + service + "[" + i + "].";
        all.put(instance + "uri", "http://127.0.0.1:" + nodes.get(i).port());
        all.put(instance + "instance-id", nodes.get(i).id());
      }
      String retry = "spring.cloud.loadbalancer.clients." + service + ".retry.";
      all.put(retry + "enabled", service.equals("retried"));
      all.put(retry + "retryable-status-codes", service.equals("retried") ? "503" : "");
      all.put(retry + "backoff.enabled", false);
    }
    all.put("spring.cloud.loadbalancer.retry.enabled", true);
    all.put("hashing.services", "orders, retried");
    all.put("hashing.defaults.key.header", "X-Key");
    all.put("hashing.defaults.node-id", "instance-id");
    all.put("hashing.defaults.ejection.time", "1m");
    all.put("management.endpoints.web.exposure.include", "hashing");
    all.put("resilience4j.timelimiter.instances.patient.timeout-duration", "1m");
    all.put("resilience4j.timelimiter.instances.impatient.timeout-duration", "250ms");
    all.put("resilience4j.circuitbreaker.configs.default.sliding-window-size", 100_000);
    all.put("resilience4j.circuitbreaker.configs.default.minimum-number-of-calls", 100_000);
    all.put("spring.cloud.circuitbreaker.bulkhead.resilience4j.enabled", false);
    all.put("logging.level.root", System.getProperty("log", "OFF"));
    return all;
  }

  @BeforeEach
  void healAndForget() {
    nodes.forEach(RawNode::heal);
    eventually(() -> a.waiting() == 0);
    nodes.forEach(RawNode::takeReceived);
    app.hashAfresh(Map.of());
  }

  @AfterAll
  void stop() {
    nodes.forEach(RawNode::close);
    callers.shutdownNow();
    app.close();
  }

  protected static List<String> order(String key) {
    return PLACEMENT.ranking(key).stream().map(Node::id).toList();
  }

  protected static Iterator<String> keysOf(String node) {
    return KEYS.get(node).iterator();
  }

  protected static void eventually(Callable<Boolean> condition) {
    await()
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(3))
        .pollInSameThread()
        .atMost(Duration.ofSeconds(Long.getLong("patience", 60)))
        .until(condition);
  }

  /** Returns the node whose whole answer came, or else what went wrong. */
  protected static String outcome(Way way, Way.Sent request) {
    try {
      String body = way.send(request);
      return body != null && body.matches("[abc]\\.")
          ? body.substring(0, 1)
          : "failed with the body " + body;
    } catch (Exception e) {
      return "failed with " + e;
    }
  }

  /** Makes a request that may well fail. */
  protected static void quietly(Runnable request) {
    Throwable unused = catchThrowable(request::run);
  }

  protected List<String> states(String service) {
    return app.read(service, "$.nodes[*].state");
  }

  protected int inFlight(String service) {
    return app.<Integer>read(service, "$.nodes[*].inFlight").stream().mapToInt(Math::abs).sum();
  }

  /**
   * Returns the nodes that have received a request with this key since the last call, once for
   * each.
   */
  protected List<String> receivers(String key) {
    return nodes.stream()
        .flatMap(
            node ->
                node.takeReceived().stream()
                    .filter(request -> key.equals(request.key()))
                    .map(request -> node.id()))
        .toList();
  }

  /**
   * Lets peers answer while keys of node a are sent, until that is out. Returns whether it went.
   */
  protected boolean ejects(Way peers, String service, Consumer<String> send) {
    Iterator<String> sick = keysOf("a");
    Iterator<String> well = keysOf("b");
    for (int i = 0; i < 20 && states(service).get(0).equals("active"); i++) {
      for (int peer = 0; peer < 3; peer++) {
        assertThat(
                outcome(
                    peers, new Way.Sent("GET", well.next(), null, Around.NOTHING, Way.Limit.NONE)))
            .isEqualTo("b");
      }
      send.accept(sick.next());
      eventually(() -> inFlight(service) == 0);
    }
    return states(service).get(0).equals("ejected");
  }
}
