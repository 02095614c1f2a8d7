package dev.hashing.spring.internal.client.scope;

import dev.hashing.spring.internal.health.Call;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.loadbalancer.CompletionContext;
import org.springframework.cloud.client.loadbalancer.Response;
import org.springframework.cloud.client.loadbalancer.ResponseData;
import org.springframework.http.HttpHeaders;
import org.springframework.http.client.ClientHttpResponse;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Mono;

/** What adapters have to do with Spring's lifecycle hooks. */
public final class Lifecycles {
  private static final ThreadLocal<Boolean> DECLINED = ThreadLocal.withInitial(() -> false);

  private Lifecycles() {}

  /**
   * Subscribes so that the starter's hook stays out of the request that this starts. Spring asks
   * the hooks as it is subscribed to, and tells them nothing of the request but its classes.
   */
  public static <T> Mono<T> declined(Mono<T> balanced) {
    return new Mono<>() {
      @Override
      public void subscribe(CoreSubscriber<? super T> subscriber) {
        DECLINED.set(true);
        try {
          balanced.subscribe(subscriber);
        } finally {
          DECLINED.set(false);
        }
      }
    };
  }

  /** Returns whether the request that Spring is asking about has declined. It says so once. */
  public static boolean isDeclined() {
    boolean declined = DECLINED.get();
    if (declined) {
      DECLINED.set(false);
    }
    return declined;
  }

  /** Tells a call what Spring knows of its headers or its error. */
  public static void report(CompletionContext<?, ServiceInstance, ?> completion, Call call) {
    Object answer = completion.getClientResponse();
    Throwable error = completion.getThrowable();
    if (answer instanceof ResponseData data && data.getHttpStatus() != null) {
      HttpHeaders headers = data.getHeaders();
      Statuses.headers(
          call,
          data.getHttpStatus().value(),
          name -> headers == null ? null : headers.getFirst(name));
    } else if (answer instanceof ClientHttpResponse) {
      // Spring hands over the bare response when reading its status has failed.
      call.end(Errors.ofTransport(new IOException(), null));
    } else if (!Statuses.endIfMapped(call, error)
        && completion.status() != CompletionContext.Status.SUCCESS) {
      call.end(Errors.ofEitherSide(Errors.unwrap(error), nodeOf(completion)));
    }
  }

  /** Returns where the attempt went, if Spring says. */
  public static @Nullable Address nodeOf(CompletionContext<?, ServiceInstance, ?> completion) {
    Response<ServiceInstance> choice = completion.getLoadBalancerResponse();
    ServiceInstance instance = choice == null ? null : choice.getServer();
    return instance == null ? null : new Address(instance.getHost(), instance.getPort());
  }
}
