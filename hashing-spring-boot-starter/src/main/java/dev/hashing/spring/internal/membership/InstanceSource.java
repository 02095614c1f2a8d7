package dev.hashing.spring.internal.membership;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.loadbalancer.DefaultRequest;
import org.springframework.cloud.client.loadbalancer.Request;
import org.springframework.cloud.client.loadbalancer.RequestData;
import org.springframework.cloud.client.loadbalancer.RetryableRequestContext;
import org.springframework.cloud.loadbalancer.cache.LoadBalancerCacheManager;
import org.springframework.cloud.loadbalancer.core.CachingServiceInstanceListSupplier;
import org.springframework.cloud.loadbalancer.core.DelegatingServiceInstanceListSupplier;
import org.springframework.cloud.loadbalancer.core.HintBasedServiceInstanceListSupplier;
import org.springframework.cloud.loadbalancer.core.RequestBasedStickySessionServiceInstanceListSupplier;
import org.springframework.cloud.loadbalancer.core.RetryAwareServiceInstanceListSupplier;
import org.springframework.cloud.loadbalancer.core.SameInstancePreferenceServiceInstanceListSupplier;
import org.springframework.cloud.loadbalancer.core.SelectedInstanceCallback;
import org.springframework.cloud.loadbalancer.core.ServiceInstanceListSupplier;
import org.springframework.cloud.loadbalancer.core.SubsetServiceInstanceListSupplier;
import org.springframework.cloud.loadbalancer.core.WeightedServiceInstanceListSupplier;
import org.springframework.cloud.loadbalancer.core.ZonePreferenceServiceInstanceListSupplier;
import org.springframework.util.ClassUtils;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** The supplier of one load balancer context, with the allowances that hashing must make for it. */
public final class InstanceSource {
  /** Spring's suppliers that give the same list with a request as without. */
  private static final Set<Class<?>> BLIND_TO_REQUESTS =
      Set.of(
          RetryAwareServiceInstanceListSupplier.class,
          WeightedServiceInstanceListSupplier.class,
          ZonePreferenceServiceInstanceListSupplier.class,
          SubsetServiceInstanceListSupplier.class,
          SameInstancePreferenceServiceInstanceListSupplier.class);

  /** Spring's suppliers that narrow a list by preference, so the rest of it may serve too. */
  private static final Set<Class<?>> PREFERENCES =
      Set.of(
          ZonePreferenceServiceInstanceListSupplier.class,
          SubsetServiceInstanceListSupplier.class,
          SameInstancePreferenceServiceInstanceListSupplier.class,
          HintBasedServiceInstanceListSupplier.class,
          RequestBasedStickySessionServiceInstanceListSupplier.class);

  /** Spring's suppliers that hide no node. */
  private static final Set<Class<?>> TRANSPARENT =
      Set.of(
          RetryAwareServiceInstanceListSupplier.class,
          WeightedServiceInstanceListSupplier.class,
          CachingServiceInstanceListSupplier.class);

  private final ServiceInstanceListSupplier supplier;

  /** The supplier and its delegates, the outermost first. */
  private final List<ServiceInstanceListSupplier> chain;

  private final @Nullable LoadBalancerCacheManager caches;
  private final boolean filtersByRequest;
  private volatile boolean spansVersions;

  public InstanceSource(
      ServiceInstanceListSupplier supplier, @Nullable LoadBalancerCacheManager caches) {
    this.caches = caches;
    this.supplier = supplier;
    this.chain = Stream.iterate(supplier, Objects::nonNull, InstanceSource::delegateOf).toList();
    this.filtersByRequest =
        chain.stream()
            .filter(link -> !BLIND_TO_REQUESTS.contains(link.getClass()))
            .findFirst()
            .map(InstanceSource::readsRequests)
            .orElse(false);
  }

  private static @Nullable ServiceInstanceListSupplier delegateOf(
      ServiceInstanceListSupplier link) {
    return link instanceof DelegatingServiceInstanceListSupplier outer ? outer.getDelegate() : null;
  }

  private static boolean readsRequests(ServiceInstanceListSupplier link) {
    return ClassUtils.getMethod(link.getClass(), "get", Request.class).getDeclaringClass()
        != ServiceInstanceListSupplier.class;
  }

  /** Returns whether a supplier of this type is anywhere in the chain. */
  public boolean has(Class<? extends ServiceInstanceListSupplier> type) {
    return chain.stream().anyMatch(type::isInstance);
  }

  /** Returns whether a request's list may be only a part of {@link #all()}. */
  public boolean filtersByRequest() {
    return filtersByRequest;
  }

  /**
   * Returns whether {@link #all()} has had to join API versions, which no request sees together.
   */
  boolean spansVersions() {
    return spansVersions;
  }

  /** Returns the instances before any filtering by request. */
  Mono<List<ServiceInstance>> all() {
    return first(Flux.defer(supplier))
        .flatMap(list -> list.isEmpty() ? ofEveryVersion() : Mono.just(list));
  }

  /** With no default version, the API version suppliers list nothing unless given a request. */
  private Mono<List<ServiceInstance>> ofEveryVersion() {
    for (int i = 0; i < chain.size() - 1; i++) {
      // By name, since Boot 3.5's line has no such classes.
      if (chain.get(i).getClass().getName().endsWith("ApiVersionServiceInstanceListSupplier")) {
        return first(chain.get(i + 1).get()).doOnNext(list -> spansVersions |= !list.isEmpty());
      }
    }
    return Mono.just(List.of());
  }

  /** Returns the instances for a request. */
  Mono<List<ServiceInstance>> offeredTo(@Nullable Request<?> request) {
    return supplier.get(asFirstAttempt(request)).next();
  }

  /**
   * Returns ever wider lists for a request, by dropping one preference after another. It stops at
   * any other filter, whose word may be final.
   */
  Flux<List<ServiceInstance>> widerFor(@Nullable Request<?> request) {
    return Flux.fromIterable(chain)
        .takeWhile(
            link -> PREFERENCES.contains(link.getClass()) || TRANSPARENT.contains(link.getClass()))
        .filter(link -> PREFERENCES.contains(link.getClass()))
        .concatMap(link -> first(requireNonNull(delegateOf(link)).get(asFirstAttempt(request))));
  }

  private static Mono<List<ServiceInstance>> first(Flux<List<ServiceInstance>> lists) {
    return lists.next().defaultIfEmpty(List.of());
  }

  /** Hides a retry's last instance from the supplier, which would drop it. */
  private static Request<?> asFirstAttempt(@Nullable Request<?> request) {
    if (request == null) {
      return new DefaultRequest<>();
    }
    if (request.getContext() instanceof RetryableRequestContext retry
        && retry.getPreviousServiceInstance() != null) {
      RequestData http = retry.getClientRequest();
      RetryableRequestContext first =
          http == null
              ? new RetryableRequestContext(null)
              : new RetryableRequestContext(null, http);
      first.setHint(retry.getHint());
      return new DefaultRequest<>(first);
    }
    return request;
  }

  /**
   * Asks discovery, and puts its answer in Spring's cache. Evicting would do as much, but then
   * requests would wait for discovery, and one bad answer would replace a good list.
   */
  Flux<?> renewCache() {
    Cache cache =
        caches == null
            ? null
            : caches.getCache(CachingServiceInstanceListSupplier.SERVICE_INSTANCE_CACHE_NAME);
    return cache == null
        ? Flux.empty()
        : Flux.fromIterable(chain)
            .ofType(CachingServiceInstanceListSupplier.class)
            .take(1)
            .flatMap(caching -> first(caching.getDelegate().get()))
            .filter(list -> !list.isEmpty())
            .doOnNext(list -> cache.put(supplier.getServiceId(), list));
  }

  /** Tells the supplier which instance was chosen, as Spring's own balancers do. */
  public void selected(ServiceInstance instance) {
    if (supplier instanceof SelectedInstanceCallback callback) {
      callback.selectedServiceInstance(instance);
    }
  }
}
