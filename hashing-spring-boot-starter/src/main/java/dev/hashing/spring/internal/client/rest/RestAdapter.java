package dev.hashing.spring.internal.client.rest;

import static java.util.Objects.requireNonNull;

import dev.hashing.spring.internal.client.scope.Address;
import dev.hashing.spring.internal.client.scope.Advice;
import dev.hashing.spring.internal.client.scope.Errors;
import dev.hashing.spring.internal.client.scope.OwnErrors;
import dev.hashing.spring.internal.client.scope.Resends;
import dev.hashing.spring.internal.client.scope.Scope;
import dev.hashing.spring.internal.client.scope.Statuses;
import dev.hashing.spring.internal.health.Call;
import dev.hashing.spring.internal.health.End;
import java.io.IOException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpRequest;
import org.springframework.http.HttpStatus;
import org.springframework.http.client.ClientHttpRequestExecution;
import org.springframework.http.client.ClientHttpResponse;

/**
 * Follows RestClient and RestTemplate, from both sides of Spring's load-balancing interceptor.
 * Outside it is the request, and inside it are the attempts.
 */
final class RestAdapter implements MethodInterceptor {
  private static final String ORIGIN = "dev.hashing.origin";

  /** What all the sendings of one request share. */
  private static final class Origin {
    volatile @Nullable Call answered;

    void resending() {
      Call earlier = answered;
      if (earlier != null) {
        earlier.end(End.ANSWERED);
      }
    }
  }

  private final Predicate<@Nullable String> hashed;
  private final Resends resends = new Resends();

  RestAdapter(Predicate<@Nullable String> hashed) {
    this.hashed = hashed;
  }

  @Override
  public @Nullable Object invoke(MethodInvocation intercept) throws Throwable {
    Object[] arguments = intercept.getArguments();
    if (arguments.length != 3
        || !(arguments[0] instanceof HttpRequest request)
        || !(arguments[2] instanceof ClientHttpRequestExecution next)
        || !hashed.test(request.getURI().getHost())) {
      return intercept.proceed();
    }
    String service = requireNonNull(request.getURI().getHost());
    Origin origin = originOf(request);
    if (origin != null) {
      origin.resending();
    }
    Scope scope = new Scope(resends.trailOf(origin, service));
    ClientHttpRequestExecution attempts = (sent, body) -> attempt(sent, body, next, scope);
    return scope.around(
        service,
        request.getMethod().name(),
        () -> {
          ClientHttpResponse response = Advice.proceed(intercept, request, arguments[1], attempts);
          return follow(response, request, scope.handOverToReader(), origin);
        });
  }

  /**
   * An interceptor that throws or resends often drops the answer unclosed, and nothing would end
   * its call. So an error's call ends at its headers, as on WebClient, and any other at a resend.
   */
  private static ClientHttpResponse follow(
      ClientHttpResponse response,
      HttpRequest request,
      @Nullable Call call,
      @Nullable Origin origin) {
    if (call == null) {
      return response;
    }
    if (call.status() >= HttpStatus.BAD_REQUEST.value()) {
      call.end(End.ANSWERED);
      return response;
    }
    if (origin != null) {
      origin.answered = call;
    }
    return new FollowedResponse(response, request.getMethod(), call, new AtomicLong());
  }

  /** An interceptor that resends passes the request on again, or a wrapper with its attributes. */
  private static @Nullable Origin originOf(HttpRequest request) {
    try {
      return (Origin) request.getAttributes().computeIfAbsent(ORIGIN, name -> new Origin());
    } catch (UnsupportedOperationException readOnly) {
      return null;
    }
  }

  private static ClientHttpResponse attempt(
      HttpRequest request, byte[] body, ClientHttpRequestExecution next, Scope scope)
      throws IOException {
    Call call = scope.sending();
    if (call == null) {
      return next.execute(request, body);
    }
    ClientHttpResponse response;
    try {
      response = next.execute(request, body);
    } catch (IOException | RuntimeException e) {
      fail(call, Address.of(request.getURI()), e, scope);
      throw e;
    }
    try {
      Statuses.headers(call, response.getStatusCode().value(), response.getHeaders()::getFirst);
    } catch (IOException | RuntimeException unreadable) { // which the caller will meet in its turn
      // Some transports only now read the answer, but by now the request has gone out.
      End end = Errors.ofTransport(unreadable, null);
      call.end(end == End.UNREACHABLE ? End.FAILED : end);
    }
    return response;
  }

  /** The error is the transport's, or what a later interceptor has made of the outcome. */
  private static void fail(Call call, Address node, Exception error, Scope scope) {
    if (Statuses.endIfMapped(call, error)) {
      return;
    }
    End end = Errors.ofBlocking(error, node, RestAdapter.class);
    if (end == End.CALLERS_OWN) {
      OwnErrors.count(error, call, scope.service());
    }
    call.end(end);
  }
}
