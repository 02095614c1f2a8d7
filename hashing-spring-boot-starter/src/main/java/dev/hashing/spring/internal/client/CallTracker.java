package dev.hashing.spring.internal.client;

import dev.hashing.spring.internal.config.Names;
import dev.hashing.spring.internal.key.KeyExtractor;
import dev.hashing.spring.internal.routing.Outcome;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.loadbalancer.CompletionContext;
import org.springframework.cloud.client.loadbalancer.LoadBalancerLifecycle;
import org.springframework.cloud.client.loadbalancer.Request;
import org.springframework.cloud.client.loadbalancer.Response;

/** Tells one service's router when requests start and end. Spring passes both the same request. */
public final class CallTracker implements LoadBalancerLifecycle<Object, Object, ServiceInstance> {

  /** Every client announces a request and then has its node chosen, on one thread. */
  private static final ThreadLocal<@Nullable Request<?>> ANNOUNCED = new ThreadLocal<>();

  private final String name;
  private final HashedServices services;

  public CallTracker(String serviceId, HashedServices services) {
    this.name = Names.lower(serviceId);
    this.services = services;
  }

  /**
   * Returns whether an HTTP client announced this request just now. A bare choice is never sent.
   */
  @SuppressWarnings("ReferenceEquality")
  static boolean wasAnnounced(@Nullable Request<?> request) {
    Request<?> announced = ANNOUNCED.get();
    ANNOUNCED.remove();
    return announced != null && announced == request;
  }

  /** Counts nothing, since a same-instance retry starts a request without it. */
  @Override
  public void onStart(Request<Object> request) {
    HashedService service = services.find(name);
    if (service == null ? services.willBoundLoad(name) : service.settings().boundsLoad()) {
      ANNOUNCED.set(request);
    }
  }

  @Override
  public void onStartRequest(
      Request<Object> request, @Nullable Response<ServiceInstance> response) {
    HashedService service = services.find(name);
    ServiceInstance instance = response == null ? null : response.getServer();
    if (service != null && instance != null) {
      service.router().start(request, instance);
      CallScope scope = CallScope.of(KeyExtractor.httpRequest(request.getContext()));
      if (scope != null) {
        scope.onClose(() -> service.router().end(request, Outcome.UNKNOWN));
      }
    }
  }

  @Override
  public void onComplete(CompletionContext<Object, ServiceInstance, Object> completion) {
    HashedService service = services.find(name);
    if (service != null) {
      service.router().end(completion.getLoadBalancerRequest(), Outcomes.of(completion));
    }
  }
}
