package dev.hashing.spring.internal.membership;

import dev.hashing.spring.internal.config.ServiceSettings;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.ServiceInstance;

/**
 * How to read one registry's instances. The defaults suit a registry that has no quirks. Each
 * implementation is listed in {@link Registries}.
 */
interface Quirks {

  /** Returns whether the instance comes from this registry. */
  boolean recognises(ServiceInstance instance);

  /** Returns one entry of the instance's metadata. */
  default @Nullable String metadata(ServiceInstance instance, String name) {
    Map<String, String> metadata = instance.getMetadata();
    return metadata == null ? null : metadata.get(name);
  }

  /** Returns the text of the instance's weight, which the settings expect under this name. */
  default @Nullable String weight(ServiceInstance instance, String name) {
    return metadata(instance, name);
  }

  /** Returns a warning if the registry holds a weight for the instance that is not used. */
  default @Nullable String ignoredWeight(ServiceInstance instance, String name) {
    return null;
  }

  /** Returns what tells this process from the next one with its id and address, if anything. */
  default @Nullable String incarnation(ServiceInstance instance) {
    return null;
  }

  /**
   * Returns the list with whatever the registry has forgotten of its instances put back.
   *
   * @param known the instances of the last whole list, as this method returned them
   */
  default List<ServiceInstance> restore(
      List<ServiceInstance> list, Collection<ServiceInstance> known, ServiceSettings settings) {
    return list;
  }
}
