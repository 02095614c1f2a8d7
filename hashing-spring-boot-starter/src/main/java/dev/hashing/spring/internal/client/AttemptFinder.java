package dev.hashing.spring.internal.client;

import dev.hashing.spring.internal.key.KeyExtractor;
import dev.hashing.spring.internal.membership.Membership;
import dev.hashing.spring.internal.routing.Attempts;
import dev.hashing.spring.internal.routing.Router;
import java.net.URI;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.loadbalancer.LoadBalancedRetryContext;
import org.springframework.cloud.client.loadbalancer.RequestData;
import org.springframework.cloud.client.loadbalancer.RetryableRequestContext;
import org.springframework.retry.support.RetrySynchronizationManager;
import org.springframework.util.ClassUtils;

/**
 * Finds what is known of a request's earlier attempts. Spring's retry context names only the last
 * instance, which would send a hash back and forth between two nodes, and the gateways name none.
 */
final class AttemptFinder {

  private static final boolean SPRING_RETRY =
      ClassUtils.isPresent(
          "org.springframework.retry.support.RetrySynchronizationManager",
          AttemptFinder.class.getClassLoader());

  private AttemptFinder() {}

  static @Nullable Attempts find(@Nullable Object context, Router router) {
    RequestData request = KeyExtractor.httpRequest(context);
    CallScope scope = CallScope.of(request);
    if (scope != null && request != null) {
      return scope.attempts(router.service(), request.getUrl());
    }
    if (!(context instanceof RetryableRequestContext retry)) {
      return null;
    }
    Attempts blocking =
        SPRING_RETRY && request != null ? BlockingRetry.attempts(request.getUrl()) : null;
    ServiceInstance previous = retry.getPreviousServiceInstance();
    Membership membership = router.tracker().current();
    if (blocking != null || previous == null || membership == null) {
      return blocking;
    }
    return Attempts.endingAt(membership.idOf(previous));
  }

  /** Apart, so that spring-retry is loaded only if it is there. */
  private static final class BlockingRetry {
    private static final String ATTRIBUTE = Attempts.class.getName();

    /** RestTemplate, RestClient and Feign keep one context on the thread for all their attempts. */
    static @Nullable Attempts attempts(URI url) {
      if (!(RetrySynchronizationManager.getContext() instanceof LoadBalancedRetryContext retry)
          || !url.equals(retry.getRequest().getURI())) {
        return null;
      }
      if (retry.getAttribute(ATTRIBUTE) instanceof Attempts attempts) {
        return attempts;
      }
      Attempts attempts = new Attempts();
      retry.setAttribute(ATTRIBUTE, attempts);
      return attempts;
    }
  }
}
