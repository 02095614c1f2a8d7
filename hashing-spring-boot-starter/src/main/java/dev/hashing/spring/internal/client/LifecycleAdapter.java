package dev.hashing.spring.internal.client;

import dev.hashing.spring.internal.client.scope.Lifecycles;
import dev.hashing.spring.internal.client.scope.OwnErrors;
import dev.hashing.spring.internal.client.scope.Scope;
import dev.hashing.spring.internal.config.Names;
import dev.hashing.spring.internal.health.Call;
import dev.hashing.spring.internal.health.End;
import dev.hashing.spring.internal.service.HashedService;
import dev.hashing.spring.internal.service.HashedServices;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.loadbalancer.CompletionContext;
import org.springframework.cloud.client.loadbalancer.LoadBalancerLifecycle;
import org.springframework.cloud.client.loadbalancer.Request;
import org.springframework.cloud.client.loadbalancer.Response;

/**
 * Hears from Spring of each attempt's start, and of its headers or error. It passes that on to the
 * request's scope. For a client with no adapter there is no scope, and this is all that is known.
 */
final class LifecycleAdapter implements LoadBalancerLifecycle<Object, Object, ServiceInstance> {
  private static final int LEAST_PURGED = 1024;

  private static final String UNFOLLOWED =
      "Some calls come from a client that only Spring's lifecycle hooks can follow, so their cut or"
          + " stalled bodies, open streams and cancellations are not seen. That is a client whose"
          + " load-balancing interceptor, filter or Feign client is no bean of the application's"
          + " context, or is of a class that cannot safely be subclassed";

  /** Spring passes the same request at the start and the end, but its equals looks inside. */
  private record Identity(Request<?> request) {
    @Override
    @SuppressWarnings("ReferenceEquality")
    public boolean equals(@Nullable Object other) {
      return other instanceof Identity that && that.request == request;
    }

    @Override
    public int hashCode() {
      return System.identityHashCode(request);
    }
  }

  private final String name;
  private final HashedServices services;
  private final Map<Identity, Call> unfollowed = new ConcurrentHashMap<>();
  private volatile int purgeAt = LEAST_PURGED;

  LifecycleAdapter(String serviceId, HashedServices services) {
    this.name = Names.lower(serviceId);
    this.services = services;
  }

  /**
   * Spring asks this for each request, and parses the answer's cookies only if some hook agrees.
   */
  @Override
  @SuppressWarnings("rawtypes") // Spring's signature
  public boolean supports(Class requestContext, Class response, Class server) {
    return !Lifecycles.isDeclined() && services.settings().of(name) != null;
  }

  @Override
  public void onStart(Request<Object> request) {}

  @Override
  public void onStartRequest(
      Request<Object> request, @Nullable Response<ServiceInstance> response) {
    HashedService service = services.find(name);
    ServiceInstance instance = response == null ? null : response.getServer();
    if (service == null || instance == null) {
      return;
    }
    Scope scope = Scope.of(request, name);
    if (scope != null) {
      scope.onStartRequest();
      return;
    }
    Call call = service.start(instance, request.getContext());
    if (call != null) {
      call.watched(false);
      unfollowed.put(new Identity(request), call);
      forgetExpired();
      service.warnOnce(UNFOLLOWED);
    }
  }

  private void forgetExpired() {
    if (unfollowed.size() >= purgeAt) {
      unfollowed.values().removeIf(Call::hasEnded);
      purgeAt = Math.max(LEAST_PURGED, 2 * unfollowed.size());
    }
  }

  @Override
  public void onComplete(CompletionContext<Object, ServiceInstance, Object> completion) {
    Request<?> request = completion.getLoadBalancerRequest();
    Scope scope = Scope.of(request, name);
    if (scope != null) {
      scope.onComplete(completion);
      return;
    }
    Call call = request == null ? null : unfollowed.remove(new Identity(request));
    if (call != null) {
      OwnErrors.count(completion.getThrowable(), call, services.find(name));
      Lifecycles.report(completion, call);
      call.end(End.ANSWERED);
    }
  }
}
