package dev.hashing.registry;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.hashing.Node;
import dev.hashing.fixtures.Backend;
import dev.hashing.fixtures.Backends;
import dev.hashing.fixtures.Http;
import dev.hashing.it.Front;
import dev.hashing.it.FrontApplication;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

/** The real client lists what its failover files hold, as it does while its server is down. */
@ExtendWith(OutputCaptureExtension.class)
class NacosTest {
  private static final String ORDERS = "hashing.services.orders.";
  private static final String DISCOVERY = "spring.cloud.nacos.discovery.";
  private static final Backends BACKENDS = new Backends("a", "b", "c", "d");

  /** Holds the port that the client takes for its server's, and speaks no Nacos. */
  private static final Backend SERVER = new Backend("nacos", visit -> {});

  @BeforeEach
  void listFourInstances() throws IOException {
    writeFailoverFiles(
        host("a", 2.5, "east", "{\"weight\": \"1\"}"),
        host("b", 1, "east", "{}"),
        host("c", 3, "west", "{}"),
        host("d", 0, "west", "{}"));
  }

  private static void writeFailoverFiles(String... instances) throws IOException {
    Path folder = Path.of(System.getProperty("JM.SNAPSHOT.PATH"), "nacos/naming/public/failover");
    Files.createDirectories(folder);
    String hosts = String.join(",", instances);
    Files.writeString(
        folder.resolve(Http.encode("DEFAULT_GROUP@@orders")),
        "{\"name\": \"orders\", \"groupName\": \"DEFAULT_GROUP\", \"hosts\": [" + hosts + "]}");
    Files.writeString(folder.resolve("00-00---000-VIPSRV_FAILOVER_SWITCH-000---00-00"), "1");
  }

  private static String host(String id, double weight, String cluster, String metadata) {
    return """
    {"instanceId": "%s", "ip": "127.0.0.1", "port": %d, "weight": %s, "clusterName": "%s", \
    "healthy": true, "enabled": true, "metadata": %s}\
    """
        .formatted(id, BACKENDS.get(id).port(), weight, cluster, metadata);
  }

  @AfterAll
  static void stop() {
    BACKENDS.close();
    SERVER.close();
  }

  private static Front client(Map<String, Object> more) {
    Map<String, Object> properties = new HashMap<>(more);
    properties.put(DISCOVERY + "server-addr", SERVER.address());
    properties.put(DISCOVERY + "cluster-name", "east");
    properties.put(DISCOVERY + "ip", "127.0.0.1");
    properties.put(DISCOVERY + "register-enabled", false);
    properties.put("spring.cloud.service-registry.auto-registration.enabled", false);
    properties.put(ORDERS + "node-id", "instance-id");
    return new Front(FrontApplication.class, properties, context -> {});
  }

  @Test
  void routesByWeightAndClusterAndWarnsOfMetadataThatHidesAWeight(CapturedOutput log) {
    try (Front front = client(Map.of("spring.cloud.loadbalancer.cache.ttl", "1h"))) {
      await()
          .atMost(Duration.ofMinutes(1))
          .ignoreExceptions()
          .until(() -> !front.discovered().isEmpty());
      String advice = "weight-metadata=nacos.weight";
      assertThat(front.routes())
          .isEqualTo(Front.owners(Node.of("a"), Node.of("b"), Node.of("c", 3)));
      assertThat(front.warnings()).singleElement().asString().contains("'weight'", advice);
      assertThat(log.getAll()).containsOnlyOnce(advice);

      front.change(Map.of(ORDERS + "weight-metadata", "nacos.weight"));
      assertThat(front.routes())
          .isEqualTo(Front.owners(Node.of("a", 2.5), Node.of("b"), Node.of("c", 3)));
      assertThat(front.warnings()).isEmpty();
      assertThat(front.<String>read("nodes[*].id"))
          .as("Nacos leaves out an instance of weight 0")
          .containsExactly("a", "b", "c");

      front.change(
          Map.of(
              ORDERS + "prefer.metadata",
              "nacos.cluster",
              ORDERS + "prefer.value",
              "${" + DISCOVERY + "cluster-name}"));
      assertThat(front.routes()).isEqualTo(Front.owners(Node.of("a"), Node.of("b")));

      assertFollowsWithoutARequest(log);
    }
  }

  /**
   * From its files, the client announces a change just before it applies it. So a weight goes on
   * changing, and a later announcement makes up for one that came too soon.
   */
  private static void assertFollowsWithoutARequest(CapturedOutput log) {
    AtomicInteger weight = new AtomicInteger();
    await()
        .pollInterval(Duration.ofMillis(500))
        .atMost(Duration.ofMinutes(1))
        .until(
            () -> {
              writeFailoverFiles(host("a", weight.incrementAndGet(), "east", "{}"));
              return log.getAll().contains("left [b, c]");
            });
  }

  @Test
  void theNacosBalancerGetsOneWarningThatNamesTheProperty(CapturedOutput log) {
    String property = "spring.cloud.loadbalancer.nacos.enabled";
    try (Front front = client(Map.of(property, true))) {
      assertThat(front.warnings())
          .satisfiesExactly(
              state -> assertThat(state).startsWith("Not hashed"),
              cause -> assertThat(cause).contains(property + "=false"));
      assertThat(log.getAll()).containsOnlyOnce("is not hashed").contains(property + "=false");
    }
  }
}
