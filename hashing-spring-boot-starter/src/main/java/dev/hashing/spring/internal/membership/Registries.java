package dev.hashing.spring.internal.membership;

import dev.hashing.spring.internal.config.ServiceSettings;
import java.util.Collection;
import java.util.List;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.util.ClassUtils;

/** Finds the {@link Quirks} of an instance. One application may use several registries. */
final class Registries {
  private static final Quirks PLAIN = instance -> true;

  private static final boolean HAS_KUBERNETES =
      ClassUtils.isPresent(
          "org.springframework.cloud.kubernetes.commons.discovery.KubernetesServiceInstance",
          Registries.class.getClassLoader());

  private static final List<Quirks> KNOWN =
      HAS_KUBERNETES
          ? List.of(new KubernetesQuirks(), new NacosQuirks())
          : List.of(new NacosQuirks());

  private Registries() {}

  static Quirks of(ServiceInstance instance) {
    for (Quirks quirks : KNOWN) {
      if (quirks.recognises(instance)) {
        return quirks;
      }
    }
    return PLAIN;
  }

  static boolean isPod(ServiceInstance instance) {
    return HAS_KUBERNETES && of(instance) instanceof KubernetesQuirks;
  }

  /** Applies each registry's {@link Quirks#restore}. */
  static List<ServiceInstance> restore(
      List<ServiceInstance> list, Collection<ServiceInstance> known, ServiceSettings settings) {
    List<ServiceInstance> restored = list;
    for (Quirks quirks : KNOWN) {
      restored = quirks.restore(restored, known, settings);
    }
    return restored;
  }
}
