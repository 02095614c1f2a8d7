package dev.hashing.spring.internal.client;

import dev.hashing.spring.internal.config.HashingSettings;
import dev.hashing.spring.internal.config.Names;
import dev.hashing.spring.internal.membership.Background;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.cloud.client.discovery.DiscoveryClient;
import org.springframework.cloud.client.discovery.ReactiveDiscoveryClient;
import org.springframework.cloud.loadbalancer.support.LoadBalancerClientFactory;
import reactor.core.publisher.Mono;

/**
 * Reaches hashed services by name, for callers that are no HTTP client. Spring makes a permanent
 * context for any name that it is asked about, so only names that are known to exist are passed on.
 */
public final class ServiceDirectory {

  private static final Duration DISCOVERY_TIMEOUT = Duration.ofSeconds(10);

  private final LiveSettings settings;
  private final LoadBalancerClientFactory factory;
  private final BeanFactory beans;

  /** The balancer of each service that has been reached, by its name in lower case. */
  private final Map<String, HashingLoadBalancer> reached = new ConcurrentHashMap<>();

  public ServiceDirectory(
      LiveSettings settings, LoadBalancerClientFactory factory, BeanFactory beans) {
    this.settings = settings;
    this.factory = factory;
    this.beans = beans;
  }

  public LiveSettings settings() {
    return settings;
  }

  /** Returns the names of the hashed services, each spelt as its clients spell it. May block. */
  public List<String> names() {
    HashingSettings current = settings.current();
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
    if (settings.current().of(name) == null) {
      return Optional.empty();
    }
    List<String> names = names();
    Optional<String> listed = settings.current().listedName(name);
    return names.stream()
        .filter(name::equalsIgnoreCase)
        .findFirst()
        .or(
            () ->
                names.stream()
                    .filter(
                        known ->
                            listed.isPresent()
                                && listed.equals(settings.current().listedName(known)))
                    .findFirst());
  }

  /** Returns whether the service has a context already. */
  public boolean isOpen(String name) {
    return factory.getContextNames().contains(name);
  }

  /** Returns the service for one of the {@link #names()}; null if it has a balancer of its own. */
  public @Nullable HashedService open(String name) {
    HashingLoadBalancer balancer = balancer(name);
    return balancer == null ? null : balancer.service();
  }

  /** Returns the warnings about how Spring is set up for a service that is open. */
  public List<String> warnings(String name) {
    HashingLoadBalancer balancer = balancer(name);
    return balancer != null && balancer.source().checksHealth()
        ? HealthChecks.warning(factory, name).stream().toList()
        : List.of();
  }

  private @Nullable HashingLoadBalancer balancer(String name) {
    return factory.getInstance(name) instanceof HashingLoadBalancer balancer ? balancer : null;
  }

  /** Returns the balancer of a hashed service by any spelling, without blocking the caller. */
  Mono<HashingLoadBalancer> balancerAsync(String name) {
    HashingLoadBalancer known = reached.get(Names.lower(name));
    if (known != null) {
      return Mono.just(known);
    }
    return Mono.fromCallable(() -> find(name).map(this::balancer).orElse(null))
        .subscribeOn(Background.SCHEDULER)
        .doOnNext(balancer -> reached.put(Names.lower(name), balancer));
  }
}
