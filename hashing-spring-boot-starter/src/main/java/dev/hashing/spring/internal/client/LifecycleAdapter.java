package dev.hashing.spring.internal.client;

import dev.hashing.spring.internal.config.Names;
import dev.hashing.spring.internal.health.Call;
import dev.hashing.spring.internal.health.End;
import dev.hashing.spring.internal.service.HashedService;
import dev.hashing.spring.internal.service.HashedServices;
import java.io.IOException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.loadbalancer.CompletionContext;
import org.springframework.cloud.client.loadbalancer.LoadBalancerLifecycle;
import org.springframework.cloud.client.loadbalancer.Request;
import org.springframework.cloud.client.loadbalancer.Response;
import org.springframework.cloud.client.loadbalancer.ResponseData;
import org.springframework.http.client.ClientHttpResponse;
import org.springframework.web.client.RestClientResponseException;

/**
 * Hears from Spring of each attempt's start, and of its headers or error. For the blocking clients
 * that completes what their adapters see. For a client with no adapter it is all that is known.
 */
final class LifecycleAdapter implements LoadBalancerLifecycle<Object, Object, ServiceInstance> {
  private static final int LEAST_PURGED = 1024;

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

  @Override
  public void onStart(Request<Object> request) {}

  @Override
  public void onStartRequest(
      Request<Object> request, @Nullable Response<ServiceInstance> response) {
    HashedService service = services.find(name);
    ServiceInstance instance = response == null ? null : response.getServer();
    if (service == null || instance == null || Scope.inAttributes(request) != null) {
      return;
    }
    Scope scope = Scope.onThread(request, name);
    if (scope != null) {
      scope.trail().sending();
      return;
    }
    Call call = service.start(instance, request.getContext());
    if (call != null) {
      call.watched(false);
      unfollowed.put(new Identity(request), call);
      forgetExpired();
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
    if (request == null || Scope.inAttributes(request) != null) {
      return;
    }
    Scope scope = Scope.onThread(request, name);
    Call call = scope != null ? scope.call() : unfollowed.remove(new Identity(request));
    if (call != null) {
      report(completion, call, scope != null);
      if (scope == null) {
        call.end(End.ANSWERED);
      }
    }
  }

  private static void report(CompletionContext<?, ?, ?> completion, Call call, boolean followed) {
    Object answer = completion.getClientResponse();
    Throwable error = completion.getThrowable();
    if (answer instanceof ResponseData data && data.getHttpStatus() != null) {
      call.headers(data.getHttpStatus().value());
    } else if (answer instanceof ClientHttpResponse) {
      // Spring hands over the bare response when reading its status has failed.
      call.end(Errors.endOf(new IOException()));
    } else if (error instanceof RestClientResponseException mapped) {
      call.headers(mapped.getStatusCode().value());
      call.end(End.ANSWERED);
    } else if (completion.status() != CompletionContext.Status.SUCCESS) {
      // A followed client throws its transport's errors bare; a wrapped one is an interceptor's.
      call.end(Errors.endOf(followed ? error : Errors.unwrap(error)));
    }
  }
}
