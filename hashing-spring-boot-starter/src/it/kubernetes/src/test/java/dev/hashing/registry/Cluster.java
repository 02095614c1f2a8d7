package dev.hashing.registry;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.hashing.fixtures.Backend;
import io.fabric8.kubernetes.api.model.EndpointSubset;
import io.fabric8.kubernetes.api.model.EndpointSubsetBuilder;
import io.fabric8.kubernetes.api.model.EndpointsBuilder;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodBuilder;
import io.fabric8.kubernetes.api.model.PodTemplateSpec;
import io.fabric8.kubernetes.api.model.rbac.PolicyRule;
import io.fabric8.kubernetes.api.model.rbac.RoleBinding;
import io.fabric8.kubernetes.client.Config;
import io.fabric8.kubernetes.client.ConfigBuilder;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientBuilder;
import io.fabric8.kubernetes.client.dsl.NonDeletingOperation;
import io.fabric8.kubernetes.client.dsl.Resource;
import io.fabric8.kubernetes.client.server.mock.KubernetesCrudDispatcher;
import io.fabric8.kubernetes.client.server.mock.KubernetesMockServer;
import io.fabric8.mockwebserver.Context;
import io.fabric8.mockwebserver.MockWebServer;
import io.fabric8.mockwebserver.http.MockResponse;
import io.fabric8.mockwebserver.http.RecordedRequest;
import java.io.ByteArrayInputStream;
import java.net.InetAddress;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A mock API server that holds the recipe's resources. This class does the work of the controllers,
 * and allows the application only what the recipe's role does. Each pod is a server on loopback.
 */
final class Cluster implements AutoCloseable {
  static final String NAMESPACE = "shop";

  private static final String ACCOUNT = "storefront";
  private static final Pattern RESOURCE =
      Pattern.compile("/api/v1/namespaces/" + NAMESPACE + "/(\\w+)(/[^?]+)?(\\?.*)?");

  private record Running(String uid, Backend server) {}

  private final KubernetesMockServer api;
  private final KubernetesClient admin;
  private final List<PolicyRule> rules;
  private final Map<String, Running> listed = new TreeMap<>();

  Cluster() {
    KubernetesCrudDispatcher store =
        new KubernetesCrudDispatcher() {
          @Override
          public MockResponse dispatch(RecordedRequest request) {
            return allows(request)
                ? super.dispatch(request)
                : new MockResponse().setResponseCode(403);
          }
        };
    api =
        new KubernetesMockServer(new Context(), new MockWebServer(), new HashMap<>(), store, false);
    api.init(InetAddress.getLoopbackAddress(), 0);
    admin = new KubernetesClientBuilder().withConfig(config("admin")).build();
    admin.load(new ByteArrayInputStream(Recipe.manifests().getBytes(UTF_8))).create();
    RoleBinding binding =
        admin.rbac().roleBindings().list().getItems().stream()
            .filter(each -> each.getSubjects().get(0).getName().equals(ACCOUNT))
            .findFirst()
            .orElseThrow();
    rules = admin.rbac().roles().withName(binding.getRoleRef().getName()).get().getRules();
  }

  private boolean allows(RecordedRequest request) {
    if ("Bearer admin".equals(request.getHeader("Authorization"))) {
      return true;
    }
    Matcher path = RESOURCE.matcher(request.getPath());
    if (!path.matches() || !"GET".equals(request.getMethod())) {
      return false;
    }
    String read = path.group(2) == null ? "list" : "get";
    String verb = request.getPath().contains("watch=true") ? "watch" : read;
    return rules.stream()
        .anyMatch(
            rule -> rule.getResources().contains(path.group(1)) && rule.getVerbs().contains(verb));
  }

  /** Returns the application's way to the API server. */
  Config clientConfig() {
    return config(ACCOUNT);
  }

  private Config config(String account) {
    return new ConfigBuilder(Config.empty())
        .withMasterUrl("http://127.0.0.1:" + api.getPort())
        .withNamespace(NAMESPACE)
        .withOauthToken(account)
        .withHttp2Disable(true)
        .build();
  }

  /** Replaces every pod of the StatefulSet, each with a new address and UID. */
  void restartAll() {
    int replicas = admin.apps().statefulSets().withName("orders").get().getSpec().getReplicas();
    for (int i = 0; i < replicas; i++) {
      stop("orders-" + i);
      start("orders-" + i);
    }
  }

  void start(String name) {
    list(name, new Backend(name, visit -> {}));
  }

  /** Replaces a pod with one at the same address, as happens on the host's network. */
  void replaceInPlace(String name) {
    deletePod(name);
    list(name, listed.get(name).server());
  }

  private void list(String name, Backend server) {
    PodTemplateSpec template =
        admin.apps().statefulSets().withName("orders").get().getSpec().getTemplate();
    Pod pod =
        new PodBuilder()
            .withNewMetadataLike(template.getMetadata())
            .withName(name)
            .addToLabels("statefulset.kubernetes.io/pod-name", name)
            .endMetadata()
            .withSpec(template.getSpec())
            .build();
    listed.put(name, new Running(admin.resource(pod).create().getMetadata().getUid(), server));
    writeEndpoints();
  }

  void stop(String name) {
    Running gone = listed.remove(name);
    if (gone != null) {
      deletePod(name);
      writeEndpoints();
      gone.server().close();
    }
  }

  /** Deletes the Pod, and leaves it in Endpoints. */
  void deletePod(String name) {
    admin.pods().withName(name).delete();
  }

  void editPod(String name, Consumer<ObjectMeta> change) {
    edit(admin.pods().withName(name), change);
  }

  void editService(Consumer<ObjectMeta> change) {
    edit(admin.services().withName("orders"), change);
  }

  private <T extends HasMetadata> void edit(Resource<T> resource, Consumer<ObjectMeta> change) {
    T item = resource.get();
    change.accept(item.getMetadata());
    admin.resource(item).update();
  }

  /** Returns the UIDs in Endpoints, in order. */
  List<String> uids() {
    return listed.values().stream().map(Running::uid).toList();
  }

  private void writeEndpoints() {
    admin
        .resource(
            new EndpointsBuilder()
                .withNewMetadata()
                .withName("orders")
                .endMetadata()
                .withSubsets(listed.values().stream().map(Cluster::subset).toList())
                .build())
        .createOr(NonDeletingOperation::update);
  }

  /** The pods differ by port, so each needs a subset and a port name of its own. */
  private static EndpointSubset subset(Running pod) {
    return new EndpointSubsetBuilder()
        .addNewAddress()
        .withIp("127.0.0.1")
        .withNewTargetRef()
        .withKind("Pod")
        .withName(pod.server().id())
        .withUid(pod.uid())
        .endTargetRef()
        .endAddress()
        .addNewPort()
        .withName(pod.server().id())
        .withPort(pod.server().port())
        .endPort()
        .build();
  }

  @Override
  public void close() {
    listed.values().forEach(pod -> pod.server().close());
    admin.close();
    api.destroy();
  }
}
