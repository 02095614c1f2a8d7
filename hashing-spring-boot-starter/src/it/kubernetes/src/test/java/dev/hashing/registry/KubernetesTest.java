package dev.hashing.registry;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.hashing.Node;
import dev.hashing.it.Front;
import dev.hashing.it.FrontApplication;
import io.fabric8.kubernetes.client.Config;
import java.time.Duration;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cloud.client.ServiceInstance;

@ExtendWith(OutputCaptureExtension.class)
class KubernetesTest {
  private static final String ORDERS = "hashing.services.orders.";
  private static final String POD_METADATA = "spring.cloud.kubernetes.discovery.metadata.add-pod-";
  private static final Node FIRST = Node.of("orders-0");
  private static final Node SECOND = Node.of("orders-1");
  private static final Node THIRD = Node.of("orders-2");
  private static final List<String> EVEN = Front.owners(FIRST, SECOND, THIRD);
  private static final Duration WARM_UP = Duration.ofMinutes(1);

  private static Cluster cluster;
  private static Front front;

  @BeforeAll
  static void start() {
    cluster = new Cluster();
    cluster.restartAll();
    front = client(Map.of());
  }

  /** Starts a client with the recipe's properties, and then these. */
  private static Front client(Map<String, Object> changes) {
    Map<String, Object> properties = new HashMap<>(Recipe.properties("add-pod-labels"));
    properties.put("spring.main.cloud-platform", "kubernetes");
    properties.put("spring.cloud.kubernetes.client.namespace", Cluster.NAMESPACE);
    properties.put("logging.level.io.fabric8.mockwebserver", "warn");
    properties.putAll(changes);
    return new Front(
        FrontApplication.class,
        properties,
        context -> context.registerBean(Config.class, cluster::clientConfig));
  }

  @AfterAll
  static void stop() {
    front.close();
    cluster.close();
  }

  @BeforeEach
  void returnToTheRecipe() {
    front.change(Map.of());
    front.read("nodes");
    cluster.editService(
        service -> {
          service.setLabels(Map.of());
          service.setAnnotations(Map.of());
        });
    cluster.restartAll();
    awaitServiceWeight(null);
    refresh();
    front.clock().advance(WARM_UP);
  }

  /** Waits for the client's watches, and then has the balancer read the list. */
  private static void refresh() {
    until(
        () ->
            front.discovered().stream()
                .map(ServiceInstance::getInstanceId)
                .toList()
                .equals(cluster.uids()));
    front.expireCache();
    front.read("nodes");
  }

  private static void awaitServiceWeight(String weight) {
    until(
        () ->
            front.discovered().stream()
                .allMatch(pod -> Objects.equals(weight, pod.getMetadata().get("weight"))));
  }

  private static void until(BooleanSupplier condition) {
    await()
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(20))
        .atMost(Duration.ofMinutes(1))
        .until(condition::getAsBoolean);
  }

  private static void annotate(String pod, Map<String, String> annotations) {
    cluster.editPod(pod, metadata -> metadata.setAnnotations(annotations));
    refresh();
  }

  @Test
  void noKeyMovesWhenEveryPodRestarts() {
    assertThat(front.routes()).isEqualTo(EVEN);
    List<String> before = front.read("nodes[*].uri");

    cluster.restartAll();
    refresh();

    assertThat(front.<String>read("nodes[*].uri")).doesNotContainAnyElementsOf(before);
    assertThat(front.routes()).isEqualTo(EVEN);
    assertThat(front.warnings()).isEmpty();
  }

  @Test
  void aPodsKeysWaitElsewhereDuringItsUpdateAndComeBack() {
    cluster.stop("orders-2");
    refresh();
    assertThat(front.routes()).isEqualTo(Front.owners(FIRST, SECOND));

    cluster.start("orders-2");
    refresh();
    assertThat(front.<String>read("nodes[*].state")).containsExactly("active", "active", "warming");
    front.clock().advance(WARM_UP);
    assertThat(front.routes()).isEqualTo(EVEN);
  }

  @Test
  void aPodsAnnotationOrLabelIsItsWeightAndZeroDrains() {
    cluster.editPod("orders-0", pod -> pod.getLabels().put("weight", "9"));
    cluster.editPod("orders-2", pod -> pod.getLabels().put("weight", "2"));
    annotate("orders-0", Map.of("weight", "4"));
    annotate("orders-1", Map.of("weight", "0"));
    assertThat(front.routes())
        .isEqualTo(Front.owners(Node.of("orders-0", 4), Node.of("orders-2", 2)));
    assertThat(front.<String>read("nodes[*].state")).containsExactly("active", "drained", "active");

    annotate("orders-1", Map.of());
    assertThat(front.<Double>read("nodes[*].weight")).containsExactly(4.0, 1.0, 2.0);
  }

  @Test
  void aServicesWeightIsNoPodsWeight(CapturedOutput log) {
    cluster.editService(service -> service.setLabels(Map.of("weight", "0")));
    awaitServiceWeight("0");
    refresh();
    assertThat(front.routes()).isEqualTo(EVEN);
    assertThat(front.warnings()).singleElement().asString().contains("'weight' is ignored");

    cluster.editService(service -> service.setAnnotations(Map.of("weight", "100")));
    awaitServiceWeight("100");
    front.change(Recipe.properties("orders.nodes"));
    refresh();
    assertThat(front.routes()).isEqualTo(Front.owners(Node.of("orders-0", 2), SECOND, THIRD));
    assertThat(log.getAll()).containsOnlyOnce("'weight' is ignored");
  }

  @Test
  void aDeletedPodKeepsItsIdAndWeightUntilItLeaves() {
    annotate("orders-1", Map.of("weight", "0"));
    cluster.deletePod("orders-0");
    cluster.deletePod("orders-1");
    refresh();
    refresh();
    assertThat(front.routes()).isEqualTo(Front.owners(FIRST, THIRD));
    assertThat(front.warnings()).isEmpty();

    cluster.stop("orders-0");
    refresh();
    assertThat(front.<String>read("nodes[*].id")).containsExactly("orders-1", "orders-2");
  }

  /** Recorded by running 0.2.0. A failure means that an upgrade would move keys. */
  @Test
  void releasedIdsComeFromAnAnnotationThenALabelThenTheService() {
    cluster.editService(
        service -> service.setAnnotations(Map.of("shard", "Of-Service", "weight", "1")));
    awaitServiceWeight("1");
    cluster.editPod("orders-0", pod -> pod.getLabels().put("shard", "Hidden"));
    cluster.editPod("orders-1", pod -> pod.getLabels().put("shard", "Of-Label"));
    annotate("orders-0", Map.of("shard", "Of-Annotation"));
    front.change(Map.of(ORDERS + "node-id", "metadata:shard", ORDERS + "warm-up", ""));
    assertThat(front.<String>read("nodes[*].id"))
        .containsExactly("Of-Annotation", "Of-Label", "Of-Service");
    assertThat(String.join("", front.routes().subList(0, 24)).replace("orders-", ""))
        .isEqualTo("101121210200020011122121");

    front.change(Map.of(ORDERS + "node-id", "instance-id"));
    assertThat(front.<String>read("nodes[*].id"))
        .containsExactlyInAnyOrderElementsOf(cluster.uids());
  }

  @Test
  void aPodThatIsReplacedBetweenTwoRefreshesWarmsUp() {
    cluster.stop("orders-0");
    cluster.start("orders-0");
    cluster.replaceInPlace("orders-1");
    refresh();
    assertThat(front.<String>read("nodes[*].state"))
        .containsExactly("warming", "warming", "active");
    assertThat(Collections.frequency(front.routes(), "orders-1"))
        .isLessThan(Collections.frequency(EVEN, "orders-1") / 2);

    front.clock().advance(WARM_UP);
    assertThat(front.routes()).isEqualTo(EVEN);
  }

  @Test
  void keysStayInTheZoneOfAPodLabelUntilItIsDrained() {
    String zone = "topology.kubernetes.io/zone";
    Map.of("orders-0", "eu-1a", "orders-1", "eu-1b", "orders-2", "eu-1a")
        .forEach((name, value) -> cluster.editPod(name, pod -> pod.getLabels().put(zone, value)));
    refresh();
    front.change(inZone("eu-1a"));
    assertThat(front.routes()).isEqualTo(Front.owners(FIRST, THIRD));
    assertThat(front.<Boolean>read("nodes[*].preferred")).containsExactly(true, false, true);

    annotate("orders-0", Map.of("weight", "0"));
    annotate("orders-2", Map.of("weight", "0"));
    assertThat(front.routes()).containsOnly("orders-1");
  }

  private static Map<String, Object> inZone(String zone) {
    Map<String, Object> properties = new HashMap<>(Recipe.properties("orders.prefer"));
    properties.put("ZONE", zone);
    return properties;
  }

  @Test
  void aClientWithoutPodLabelsIsToldWhatToTurnOn(CapturedOutput log) {
    String advice = "which no pod shows. Set " + POD_METADATA + "labels=true";
    try (Front other = client(Map.of(POD_METADATA + "labels", false))) {
      assertThat(other.routes()).contains("orders-0", "orders-1", "orders-2");
      assertThat(log.getAll()).containsOnlyOnce(advice);
      assertThat(other.warnings()).first().asString().contains("pod-name").endsWith(advice);

      other.change(Map.of(ORDERS + "node-id", "address"));
      assertThat(other.warnings()).isEmpty();
      other.change(Map.of(ORDERS + "node-id", "address", ORDERS + "weight-metadata", "weight"));
      assertThat(other.warnings()).singleElement().asString().contains("'weight', " + advice);

      other.change(inZone("eu-1a"));
      assertThat(other.warnings()).first().asString().contains("io/zone', " + advice);

      // With annotations alone, a pod that shows none may be deleted, or may have lost its weight.
      other.change(Map.of(ORDERS + "node-id", "metadata:name"));
      annotate("orders-0", Map.of("name", "zero", "weight", "3"));
      other.expireCache();
      assertThat(other.<Double>read("nodes[?(@.id=='zero')].weight")).containsExactly(3.0);
      annotate("orders-0", Map.of());
      other.expireCache();
      assertThat(other.<Double>read("nodes[?(@.id=='zero')].weight")).containsExactly(1.0);
    }
  }

  /** It sends no request, since the Service's name is no address of this test. */
  @Test
  void serviceModeGetsOneWarning(CapturedOutput log) {
    String mode = "spring.cloud.kubernetes.loadbalancer.mode";
    cluster.editService(service -> service.setLabels(Map.of("weight", "3")));
    try (Front other = client(Map.of(mode, "SERVICE", ORDERS + "node-id", "address"))) {
      assertThat(log.getAll()).containsOnlyOnce(mode + "=POD");
      assertThat(other.<String>read("nodes[*].id"))
          .containsExactly("orders.shop.svc.cluster.local:8080");
      assertThat(other.<Double>read("nodes[*].weight"))
          .as("the Service's own")
          .containsExactly(3.0);
      assertThat(other.warnings()).singleElement().asString().contains(mode + "=POD");
      assertThat(log.getAll()).containsOnlyOnce(mode + "=POD");
    }
  }
}
