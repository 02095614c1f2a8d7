package dev.hashing.spring;

import java.util.List;
import org.springframework.cloud.client.ServiceInstance;
import reactor.core.publisher.Mono;

/**
 * A bean that tells where a key lives, for writing to replicas and reading with fallback.
 *
 * <p>Answers follow the placement alone. Ejection, warm-up and load do not change them, since they
 * do not change where the key's data belongs; drained nodes are left out.
 */
public interface KeyOwners {

  /**
   * Returns the key's first {@code count} instances, best first; fewer if there are not as many. It
   * signals {@link IllegalArgumentException} if the service is not hashed or the count is negative,
   * and {@link AllNodesDrainedException} if every node has weight 0.
   */
  Mono<List<ServiceInstance>> ownersAsync(String service, String key, int count);

  /** Returns {@link #ownersAsync}, waiting for discovery if need be. Not for event loops. */
  default List<ServiceInstance> owners(String service, String key, int count) {
    return ownersAsync(service, key, count).blockOptional().orElseThrow();
  }

  /** Returns the key's whole preference order: its owners, then their fallbacks. */
  default List<ServiceInstance> preference(String service, String key) {
    return owners(service, key, Integer.MAX_VALUE);
  }
}
