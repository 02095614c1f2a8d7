package dev.hashing.spring.internal.membership;

import static java.util.Objects.requireNonNull;

import java.util.List;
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
import org.springframework.cloud.loadbalancer.core.HealthCheckServiceInstanceListSupplier;
import org.springframework.cloud.loadbalancer.core.RetryAwareServiceInstanceListSupplier;
import org.springframework.cloud.loadbalancer.core.SelectedInstanceCallback;
import org.springframework.cloud.loadbalancer.core.ServiceInstanceListSupplier;
import reactor.core.publisher.Mono;

/** The supplier of one load balancer context, with the allowances that hashing must make for it. */
public final class InstanceSource {

  private final ServiceInstanceListSupplier supplier;
  private final @Nullable Cache cache;
  private final String cacheKey;

  public InstanceSource(
      ServiceInstanceListSupplier supplier, @Nullable LoadBalancerCacheManager caches) {
    this.supplier = supplier;
    ServiceInstanceListSupplier inner =
        supplier.getClass() == RetryAwareServiceInstanceListSupplier.class
            ? ((RetryAwareServiceInstanceListSupplier) supplier).getDelegate()
            : supplier;
    boolean plain = caches != null && inner.getClass() == CachingServiceInstanceListSupplier.class;
    this.cache =
        plain
            ? requireNonNull(caches)
                .getCache(CachingServiceInstanceListSupplier.SERVICE_INSTANCE_CACHE_NAME)
            : null;
    this.cacheKey = plain ? inner.getServiceId() : "";
  }

  /**
   * Returns the list that Spring's default supplier would publish next, if that is known. Reading
   * its cache directly saves more than the hashing costs.
   */
  @Nullable List<?> peek() {
    return cache == null ? null : cache.get(cacheKey, List.class);
  }

  /** Returns the instances before any filtering by request. */
  Mono<List<ServiceInstance>> all() {
    return Mono.defer(() -> supplier.get().next());
  }

  /**
   * Returns the instances for a request. A retry's last instance is hidden from the supplier, which
   * would drop it.
   */
  Mono<List<ServiceInstance>> offeredTo(@Nullable Request<?> request) {
    if (request == null) {
      return supplier.get(new DefaultRequest<>()).next();
    }
    if (request.getContext() instanceof RetryableRequestContext retry
        && retry.getPreviousServiceInstance() != null) {
      RequestData http = retry.getClientRequest();
      RetryableRequestContext first =
          http == null
              ? new RetryableRequestContext(null)
              : new RetryableRequestContext(null, http);
      first.setHint(retry.getHint());
      return supplier.get(new DefaultRequest<>(first)).next();
    }
    return supplier.get(request).next();
  }

  /** Tells the supplier which instance was chosen, as Spring's own balancers do. */
  public void selected(ServiceInstance instance) {
    if (supplier instanceof SelectedInstanceCallback callback) {
      callback.selectedServiceInstance(instance);
    }
  }

  /** Returns whether Spring's health-check supplier is anywhere in the chain. */
  public boolean checksHealth() {
    ServiceInstanceListSupplier link = supplier;
    while (link instanceof DelegatingServiceInstanceListSupplier outer
        && !(link instanceof HealthCheckServiceInstanceListSupplier)) {
      link = outer.getDelegate();
    }
    return link instanceof HealthCheckServiceInstanceListSupplier;
  }
}
