package dev.hashing.sample;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.cache.Cache;
import org.springframework.cloud.client.DefaultServiceInstance;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.discovery.DiscoveryClient;
import org.springframework.cloud.loadbalancer.cache.LoadBalancerCacheManager;
import org.springframework.cloud.loadbalancer.core.CachingServiceInstanceListSupplier;
import org.springframework.http.HttpStatus;
import org.springframework.stereotype.Component;
import org.springframework.web.server.ResponseStatusException;

/** The backends, and the registry that lists them with their weights. */
@Component
class Fleet implements DiscoveryClient, AutoCloseable {

  private static final int MOST_NODES = 10;
  private static final int MOST_WEIGHT = 100;

  /** The truth about a backend, which the load balancer has to find out from its answers. */
  record Truth(String id, boolean crashed, String condition) {}

  private record Entry(Backend backend, double weight) {}

  private final Map<String, Entry> entries = new TreeMap<>();
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final ObjectProvider<LoadBalancerCacheManager> caches;

  Fleet(BeanFactory beans) {
    caches =
        beans.getBeanProvider(LoadBalancerCacheManager.class); // Spring does not let it be injected

    Map.of("node-a", 1.0, "node-b", 1.0, "node-c", 1.0, "node-d", 2.0)
        .forEach((id, weight) -> entries.put(id, new Entry(new Backend(id, threads), weight)));
  }

  synchronized void add(String id, double weight) {
    if (id.isBlank() || !id.equals(id.strip()) || !id.matches("[^/\\\\;\\p{Cntrl}]{1,40}")) {
      throw refusal("An id has 1 to 40 characters, and no slash or semicolon");
    }
    if (entries.containsKey(id) || entries.size() == MOST_NODES) {
      throw refusal(
          entries.containsKey(id)
              ? "There is a node '" + id + "' already"
              : "The sample runs at most " + MOST_NODES + " nodes");
    }
    checkWeight(weight);
    entries.put(id, new Entry(new Backend(id, threads), weight));
    announce();
  }

  synchronized void remove(String id) {
    Backend backend = backend(id);
    requireAnotherWeighted(id);
    entries.remove(id);
    announce();
    backend.crash();
  }

  synchronized void reweight(String id, double weight) {
    Backend backend = backend(id);
    checkWeight(weight);
    if (weight == 0) {
      requireAnotherWeighted(id);
    }
    entries.put(id, new Entry(backend, weight));
    announce();
  }

  /** Stops the backend and tells nobody, as a real crash would. */
  synchronized void crash(String id) {
    backend(id).crash();
  }

  synchronized void restart(String id) {
    backend(id).restart();
    announce();
  }

  /** Makes the backend sick or well, and tells nobody. */
  synchronized void setCondition(String id, Condition condition) {
    backend(id).become(condition);
  }

  synchronized List<Truth> truths() {
    return entries.keySet().stream()
        .map(id -> new Truth(id, !backend(id).isUp(), backend(id).condition().label()))
        .toList();
  }

  private Backend backend(String id) {
    Entry entry = entries.get(id);
    if (entry == null) {
      throw new ResponseStatusException(HttpStatus.NOT_FOUND, "There is no node '" + id + "'");
    }
    return entry.backend();
  }

  private static void checkWeight(double weight) {
    if (!(weight >= 0 && weight <= MOST_WEIGHT)) {
      throw refusal("A weight is a number from 0 to " + MOST_WEIGHT);
    }
  }

  private void requireAnotherWeighted(String id) {
    if (entries.entrySet().stream()
        .noneMatch(other -> !other.getKey().equals(id) && other.getValue().weight() > 0)) {
      throw refusal("At least one node must keep a weight above 0");
    }
  }

  private static ResponseStatusException refusal(String why) {
    return new ResponseStatusException(HttpStatus.BAD_REQUEST, why);
  }

  /** Spring would otherwise go on using its cached list for up to 35 seconds. */
  private void announce() {
    caches.ifAvailable(
        manager ->
            Optional.ofNullable(
                    manager.getCache(
                        CachingServiceInstanceListSupplier.SERVICE_INSTANCE_CACHE_NAME))
                .ifPresent(Cache::clear));
  }

  @Override
  public synchronized List<ServiceInstance> getInstances(String service) {
    List<ServiceInstance> instances = new ArrayList<>();
    if (getServices().contains(service)) {
      entries.forEach(
          (id, entry) ->
              instances.add(
                  new DefaultServiceInstance(
                      id,
                      service,
                      "127.0.0.1",
                      entry.backend().port(),
                      false,
                      Map.of("weight", Double.toString(entry.weight())))));
    }
    return instances;
  }

  @Override
  public List<String> getServices() {
    return List.of(Profiles.HASHED, Profiles.ROUND_ROBIN);
  }

  @Override
  public String description() {
    return "The sample's own backends";
  }

  @Override
  public synchronized void close() {
    entries.values().forEach(entry -> entry.backend().crash());
    threads.shutdownNow();
  }
}
