package dev.hashing.spring.internal.client;

import static java.util.Objects.requireNonNull;

import dev.hashing.spring.internal.health.Call;
import dev.hashing.spring.internal.health.End;
import java.io.IOException;
import java.io.InputStream;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatusCode;
import org.springframework.http.client.ClientHttpResponse;

/** Follows RestClient and RestTemplate, from around Spring's load-balancing interceptor. */
final class RestAdapter implements MethodInterceptor {
  private final Predicate<@Nullable String> hashed;

  RestAdapter(Predicate<@Nullable String> hashed) {
    this.hashed = hashed;
  }

  @Override
  public @Nullable Object invoke(MethodInvocation intercept) throws Throwable {
    String service =
        ((org.springframework.http.HttpRequest) requireNonNull(intercept.getArguments()[0]))
            .getURI()
            .getHost();
    if (!hashed.test(service)) {
      return intercept.proceed();
    }
    Scope scope = new Scope();
    return scope.around(
        service,
        () -> {
          ClientHttpResponse response = Advice.proceed(intercept);
          Call call = scope.handOverToReader();
          return call == null ? response : new Followed(response, call, new AtomicLong());
        });
  }

  private record Followed(ClientHttpResponse response, Call call, AtomicLong read)
      implements ClientHttpResponse {
    @Override
    public HttpStatusCode getStatusCode() throws IOException {
      return response.getStatusCode();
    }

    @Override
    public String getStatusText() throws IOException {
      return response.getStatusText();
    }

    @Override
    public HttpHeaders getHeaders() {
      return response.getHeaders();
    }

    @Override
    public InputStream getBody() throws IOException {
      try {
        return new BodyStream(response.getBody(), call, getHeaders()::getFirst, read);
      } catch (IOException e) {
        call.end(Errors.endOf(e));
        throw e;
      }
    }

    @Override
    public void close() {
      call.end(End.ANSWERED);
      response.close();
    }
  }
}
