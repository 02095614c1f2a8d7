package dev.hashing.spring.internal.client.feign;

import dev.hashing.spring.internal.client.scope.Advice;
import dev.hashing.spring.internal.client.scope.BodyStream;
import dev.hashing.spring.internal.client.scope.Lifecycles;
import dev.hashing.spring.internal.client.scope.OwnErrors;
import dev.hashing.spring.internal.client.scope.Resends;
import dev.hashing.spring.internal.client.scope.Scope;
import dev.hashing.spring.internal.health.Call;
import dev.hashing.spring.internal.health.End;
import dev.hashing.spring.internal.routing.Trail;
import feign.Request;
import feign.Response;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.loadbalancer.CompletionContext;

/**
 * Follows OpenFeign, from around its load-balancing client. The transport is hidden inside that, so
 * Spring's lifecycle hooks tell of each attempt.
 */
final class FeignAdapter implements MethodInterceptor {
  private final Predicate<@Nullable String> hashed;
  private final Resends resends;

  FeignAdapter(Predicate<@Nullable String> hashed, Resends resends) {
    this.hashed = hashed;
    this.resends = resends;
  }

  @Override
  public @Nullable Object invoke(MethodInvocation execute) throws Throwable {
    Object[] arguments = execute.getArguments();
    if (arguments.length == 0 || !(arguments[0] instanceof Request request)) {
      return execute.proceed();
    }
    String service = hostOf(request.url());
    if (service == null || !hashed.test(service)) {
      return execute.proceed();
    }
    // Feign's Retryer makes each resend from the same template.
    Scope scope = new Attempts(resends.trailOf(request.requestTemplate(), service));
    String method = request.httpMethod().name();
    return scope.around(
        service,
        method,
        () -> follow(Advice.proceed(execute, arguments), method, scope.handOverToReader()));
  }

  private static @Nullable String hostOf(String url) {
    try {
      return URI.create(url).getHost();
    } catch (IllegalArgumentException notForABalancer) {
      return null;
    }
  }

  private static final class Attempts extends Scope {
    Attempts(Trail trail) {
      super(trail);
    }

    @Override
    public void onStartRequest() {
      trail().sending();
    }

    @Override
    public void onComplete(CompletionContext<?, ServiceInstance, ?> completion) {
      Call call = call();
      if (call != null) {
        OwnErrors.count(completion.getThrowable(), call, service());
        Lifecycles.report(completion, call);
      }
    }
  }

  private static Response follow(Response response, String method, @Nullable Call call)
      throws IOException {
    if (call == null) {
      return response;
    }
    Response.Body body = response.body();
    if (body == null || body.isRepeatable()) {
      call.end(End.ANSWERED);
      return response;
    }
    Function<String, @Nullable String> headers =
        name -> response.headers().getOrDefault(name, List.of()).stream().findFirst().orElse(null);
    InputStream stream =
        new BodyStream(body.asInputStream(), call, method, headers) {
          @Override
          public void close() throws IOException {
            try (response) {
              super.close();
            }
          }
        };
    return response.toBuilder().body(stream, body.length()).build();
  }
}
