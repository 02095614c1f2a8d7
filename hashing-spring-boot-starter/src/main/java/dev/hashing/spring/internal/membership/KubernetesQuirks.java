package dev.hashing.spring.internal.membership;

import dev.hashing.spring.internal.config.ServiceSettings;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.kubernetes.commons.discovery.DefaultKubernetesServiceInstance;
import org.springframework.cloud.kubernetes.commons.discovery.KubernetesServiceInstance;

/**
 * The pods of Spring Cloud Kubernetes. A pod's {@code getMetadata()} describes its Service, and is
 * the same for every pod. Its own labels and annotations are kept apart, and its instance id is its
 * UID.
 */
final class KubernetesQuirks implements Quirks {
  private static final String LABELS = "labels";
  private static final String ANNOTATIONS = "annotations";

  /** An instance that stands for a whole Service is no pod: the Service's metadata is its own. */
  @Override
  public boolean recognises(ServiceInstance instance) {
    return instance instanceof KubernetesServiceInstance
        && !"ExternalName".equals(ofService(instance, "type"))
        && !String.valueOf(instance.getHost()).contains(".svc.");
  }

  @Override
  public @Nullable String metadata(ServiceInstance pod, String name) {
    String own = ofPod(pod, name);
    return own != null ? own : ofService(pod, name);
  }

  @Override
  public @Nullable String weight(ServiceInstance pod, String name) {
    return ofPod(pod, name);
  }

  @Override
  public @Nullable String ignoredWeight(ServiceInstance pod, String name) {
    if (ofService(pod, name) == null) {
      return null;
    }
    return "The Kubernetes Service's label or annotation '"
        + name
        + "' is ignored, since it is no pod's weight. Put it on the pods, with"
        + " spring.cloud.kubernetes.discovery.metadata.add-pod-annotations=true";
  }

  @Override
  public @Nullable String incarnation(ServiceInstance pod) {
    return pod.getInstanceId();
  }

  /** A deleted pod stays in Endpoints for a moment, and is then listed with no metadata. */
  @Override
  public List<ServiceInstance> restore(
      List<ServiceInstance> list, Collection<ServiceInstance> known, ServiceSettings settings) {
    Map<String, ServiceInstance> described = new HashMap<>();
    for (ServiceInstance pod : known) {
      if (pod.getInstanceId() != null && !podMetadata(pod).isEmpty()) {
        described.put(pod.getInstanceId(), pod);
      }
    }
    return described.isEmpty()
        ? list
        : list.stream()
            .map(pod -> restore(pod, described.get(pod.getInstanceId()), settings))
            .toList();
  }

  private static ServiceInstance restore(
      ServiceInstance instance, @Nullable ServiceInstance before, ServiceSettings settings) {
    if (before == null
        || !(instance instanceof KubernetesServiceInstance pod)
        || !podMetadata(pod).isEmpty()) {
      return instance;
    }
    return new DefaultKubernetesServiceInstance(
        pod.getInstanceId(),
        pod.getServiceId(),
        pod.getHost(),
        pod.getPort(),
        pod.getMetadata(),
        pod.isSecure(),
        pod.getNamespace(),
        pod.getCluster(),
        lasting(before, settings.nodeIds().metadata()));
  }

  /**
   * A Service selects pods by label, so one that has lost all its labels is gone. One that showed
   * only annotations may be alive, with its weight removed, so nothing but its id lasts.
   */
  private static Map<String, Map<String, String>> lasting(
      ServiceInstance pod, @Nullable String idName) {
    if (podMetadata(pod).containsKey(LABELS)) {
      return podMetadata(pod);
    }
    String id = idName == null ? null : ofPod(pod, idName);
    return id == null ? Map.of() : Map.of(ANNOTATIONS, Map.of(idName, id));
  }

  private @Nullable String ofService(ServiceInstance pod, String name) {
    return Quirks.super.metadata(pod, name);
  }

  private static @Nullable String ofPod(ServiceInstance pod, String name) {
    Map<String, Map<String, String>> own = podMetadata(pod);
    String annotation = own.getOrDefault(ANNOTATIONS, Map.of()).get(name);
    return annotation != null ? annotation : own.getOrDefault(LABELS, Map.of()).get(name);
  }

  private static Map<String, Map<String, String>> podMetadata(ServiceInstance instance) {
    return instance instanceof KubernetesServiceInstance pod && pod.podMetadata() != null
        ? pod.podMetadata()
        : Map.of();
  }
}
