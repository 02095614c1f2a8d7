package dev.hashing.spring;

import dev.hashing.fixtures.Backend;
import dev.hashing.fixtures.Backends;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.springframework.cloud.client.DefaultServiceInstance;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.discovery.DiscoveryClient;

/**
 * A discovery client whose instances the test changes. Like real ones, it makes new objects each
 * time.
 */
final class Registry implements DiscoveryClient {
  static final int LAST_MADE_UP_PORT = 9999;

  private final Map<String, DefaultServiceInstance> instances = new LinkedHashMap<>();
  private final AtomicInteger lookups = new AtomicInteger();
  private volatile Runnable work = () -> {};

  /** Lists nodes that are never called, so nothing listens at their addresses. */
  static Registry of(String... ids) {
    Registry registry = new Registry();
    Arrays.stream(ids).forEach(id -> registry.put(id, Map.of()));
    return registry;
  }

  static Registry of(Backends backends) {
    Registry registry = new Registry();
    backends.forEach(registry::put);
    return registry;
  }

  static DefaultServiceInstance instance(String id, Map<String, String> metadata) {
    return new DefaultServiceInstance(
        id,
        "orders",
        "127.0.0.1",
        1 + Math.floorMod(id.hashCode(), LAST_MADE_UP_PORT),
        false,
        new HashMap<>(metadata));
  }

  Registry put(String id, Map<String, String> metadata) {
    return put(id, instance(id, metadata));
  }

  Registry put(Backend backend) {
    return put(backend, Map.of());
  }

  Registry put(Backend backend, Map<String, String> metadata) {
    return put(
        backend.id(),
        new DefaultServiceInstance(
            backend.id(), "orders", "127.0.0.1", backend.port(), false, metadata));
  }

  synchronized Registry put(String entry, DefaultServiceInstance instance) {
    instances.put(entry, instance);
    return this;
  }

  synchronized void remove(String... entries) {
    Arrays.stream(entries).forEach(instances::remove);
  }

  /** Runs this at the start of each lookup of instances. */
  void beforeAnswering(Runnable work) {
    this.work = work;
  }

  /** Returns how often instances have been looked up. */
  int lookups() {
    return lookups.get();
  }

  @Override
  public List<ServiceInstance> getInstances(String service) {
    lookups.incrementAndGet();
    work.run();
    return copies(service);
  }

  private synchronized List<ServiceInstance> copies(String service) {
    return instances.values().stream()
        .<ServiceInstance>map(
            known ->
                new DefaultServiceInstance(
                    known.getInstanceId(),
                    service,
                    known.getHost(),
                    known.getPort(),
                    known.isSecure(),
                    new HashMap<>(known.getMetadata())))
        .toList();
  }

  @Override
  public List<String> getServices() {
    return List.of("orders", "users");
  }

  @Override
  public String description() {
    return "test registry";
  }
}
