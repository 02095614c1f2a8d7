package dev.hashing.spring.internal.service;

import dev.hashing.spring.internal.config.HashingSettings;
import dev.hashing.spring.internal.config.Names;
import dev.hashing.spring.internal.membership.InstanceSource;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.cloud.client.discovery.DiscoveryClient;
import org.springframework.cloud.client.discovery.ReactiveDiscoveryClient;
import org.springframework.cloud.loadbalancer.support.LoadBalancerClientFactory;

/**
 * Reaches hashed services by name, for callers that are no HTTP client. Spring makes a permanent
 * context for any name that it is asked about, so only names that are known to exist are passed on.
 */
public final class ServiceDirectory {

  private static final Duration DISCOVERY_TIMEOUT = Duration.ofSeconds(10);

  /** Hashing's balancer in the context of one service. */
  public interface Balancer {
    /** Returns the service, or null if it is not hashed now. */
    @Nullable HashedService service();

    InstanceSource source();
  }

  private final HashedServices services;
  private final SetUpChecks checks;
  private final LoadBalancerClientFactory factory;
  private final BeanFactory beans;

  ServiceDirectory(
      HashedServices services,
      SetUpChecks checks,
      LoadBalancerClientFactory factory,
      BeanFactory beans) {
    this.services = services;
    this.checks = checks;
    this.factory = factory;
    this.beans = beans;
  }

  public HashedServices services() {
    return services;
  }

  /** Returns the names of the hashed services, each spelt as its clients spell it. May block. */
  public List<String> names() {
    HashingSettings current = services.settings();
    Map<String, String> names = new TreeMap<>();
    Set<String> found = new HashSet<>();
    Consumer<String> add =
        name -> {
          if (current.of(name) != null && !name.startsWith("default.")) {
            names.putIfAbsent(Names.lower(name), name);
            current.listedName(name).ifPresent(found::add);
          }
        };
    new TreeSet<>(factory.getContextNames()).forEach(add);
    new TreeSet<>(factory.getConfigurations().keySet()).forEach(add);
    if (current.hashesAll() || !found.containsAll(current.names())) {
      discovered().forEach(add);
    }
    current.names().stream().filter(name -> !found.contains(name)).toList().forEach(add);
    return List.copyOf(names.values());
  }

  private List<String> discovered() {
    try {
      DiscoveryClient blocking = beans.getBeanProvider(DiscoveryClient.class).getIfUnique();
      ReactiveDiscoveryClient reactive =
          beans.getBeanProvider(ReactiveDiscoveryClient.class).getIfUnique();
      List<String> names = new ArrayList<>(blocking == null ? List.of() : blocking.getServices());
      if (reactive != null) {
        reactive
            .getServices()
            .collectList()
            .blockOptional(DISCOVERY_TIMEOUT)
            .ifPresent(names::addAll);
      }
      return names;
    } catch (RuntimeException unreachable) {
      LogFactory.getLog(ServiceDirectory.class)
          .warn("Discovery could not list its services", unreachable);
      return List.of();
    }
  }

  /** Returns the one of the {@link #names()} that this name means. May block. */
  public Optional<String> find(String name) {
    if (services.settings().of(name) == null) {
      return Optional.empty();
    }
    List<String> names = names();
    Optional<String> listed = services.settings().listedName(name);
    return names.stream()
        .filter(name::equalsIgnoreCase)
        .findFirst()
        .or(
            () ->
                names.stream()
                    .filter(
                        known ->
                            listed.isPresent()
                                && listed.equals(services.settings().listedName(known)))
                    .findFirst());
  }

  /** Returns the hashed services that have been used. It creates nothing, and never blocks. */
  List<HashedService> inUse() {
    return factory.getContextNames().stream()
        .map(Names::lower)
        .distinct()
        .flatMap(name -> Stream.ofNullable(services.find(name)))
        .toList();
  }

  /** Returns whether the service has a context already. */
  public boolean isOpen(String name) {
    return factory.getContextNames().contains(name);
  }

  /** Returns the balancer for one of the {@link #names()}; null if it has one of its own. */
  public @Nullable Balancer balancer(String name) {
    return factory.getInstance(name) instanceof Balancer balancer ? balancer : null;
  }

  /** Logs why a service is not hashed, if it was meant to be. */
  public void hasOwnBalancer(String name, Class<?> balancer) {
    checks.ownBalancer(name, balancer);
  }

  /** Returns what defeats hashing in the set-up of a service, and logs each finding once. */
  public List<String> warnings(String name, @Nullable InstanceSource source) {
    return checks.run(name, source);
  }
}
