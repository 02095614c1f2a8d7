package dev.hashing.benchmarks.proxy;

import static java.util.Objects.requireNonNull;

import java.util.Map;
import java.util.Set;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.cloud.client.DefaultServiceInstance;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.discovery.ReactiveDiscoveryClient;
import reactor.core.publisher.Flux;

/** Gives each instance in the gateway's registry a zone. */
public final class Zones implements BeanPostProcessor {
  static final Set<String> LOCAL = Set.of("node-0", "node-1", "node-2");

  @Override
  public Object postProcessAfterInitialization(Object bean, String name) {
    return name.equals("registry") ? new Zoned((ReactiveDiscoveryClient) bean) : bean;
  }

  private record Zoned(ReactiveDiscoveryClient registry) implements ReactiveDiscoveryClient {
    @Override
    public Flux<ServiceInstance> getInstances(String service) {
      return registry
          .getInstances(service)
          .map(
              node ->
                  new DefaultServiceInstance(
                      node.getInstanceId(),
                      service,
                      node.getHost(),
                      node.getPort(),
                      false,
                      Map.of(
                          "weight",
                          weightOf(node),
                          "zone",
                          LOCAL.contains(node.getInstanceId()) ? "local" : "remote")));
    }

    private static String weightOf(ServiceInstance node) {
      return requireNonNull(requireNonNull(node.getMetadata()).get("weight"));
    }

    @Override
    public Flux<String> getServices() {
      return registry.getServices();
    }

    @Override
    public String description() {
      return registry.description();
    }
  }
}
