package dev.hashing.spring.internal.client.webclient;

import static java.util.Objects.requireNonNull;

import dev.hashing.spring.internal.client.scope.Address;
import dev.hashing.spring.internal.client.scope.Advice;
import dev.hashing.spring.internal.client.scope.BodyFlux;
import dev.hashing.spring.internal.client.scope.Errors;
import dev.hashing.spring.internal.client.scope.Lifecycles;
import dev.hashing.spring.internal.client.scope.OwnErrors;
import dev.hashing.spring.internal.client.scope.Resends;
import dev.hashing.spring.internal.client.scope.Scope;
import dev.hashing.spring.internal.client.scope.Statuses;
import dev.hashing.spring.internal.health.Call;
import dev.hashing.spring.internal.health.End;
import dev.hashing.spring.internal.routing.Trail;
import java.net.URI;
import java.util.concurrent.TimeoutException;
import java.util.function.Predicate;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.web.reactive.function.BodyExtractors;
import org.springframework.web.reactive.function.client.ClientRequest;
import org.springframework.web.reactive.function.client.ClientResponse;
import org.springframework.web.reactive.function.client.ExchangeFunction;
import org.springframework.web.reactive.function.client.WebClientException;
import org.springframework.web.reactive.function.client.WebClientRequestException;
import org.springframework.web.reactive.function.client.WebClientResponseException;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Follows WebClient, from both sides of Spring's load-balancing filter. Outside it is the request,
 * and inside it are the attempts.
 */
final class WebClientAdapter implements MethodInterceptor {
  private final Predicate<@Nullable String> hashed;
  private final Resends resends = new Resends();

  WebClientAdapter(Predicate<@Nullable String> hashed) {
    this.hashed = hashed;
  }

  @Override
  public @Nullable Object invoke(MethodInvocation filter) throws Throwable {
    Object[] arguments = filter.getArguments();
    if (arguments.length != 2
        || !(arguments[0] instanceof ClientRequest request)
        || !(arguments[1] instanceof ExchangeFunction next)
        || !hashed.test(request.url().getHost())) {
      return filter.proceed();
    }
    // A request's copies, and the subscriptions to it, all have its log id.
    Object origin = request.attributes().get(ClientRequest.LOG_ID_ATTRIBUTE);
    return Mono.defer(
        () -> {
          Scope scope = new Scope(resends.trailOf(origin, requireNonNull(request.url().getHost())));
          Upload upload = new Upload();
          ClientRequest scoped =
              ClientRequest.from(request).attribute(Scope.ATTRIBUTE, scope).build();
          ExchangeFunction attempts = sent -> attempt(sent, next, scope, upload);
          Mono<ClientResponse> balanced =
              Lifecycles.declined(
                  Mono.defer(() -> Advice.proceedUnchecked(filter, scoped, attempts)));
          return redispatching(balanced, scope.trail(), request, upload)
              .map(response -> follow(response, scope.handOverToReader(), upload))
              .doOnCancel(() -> scope.close(End.ABANDONED))
              .doOnTerminate(() -> scope.close(End.CALLERS_OWN));
        });
  }

  private static Mono<ClientResponse> redispatching(
      Mono<ClientResponse> balanced, Trail trail, ClientRequest request, Upload upload) {
    return balanced.onErrorResume(
        error ->
            !trail.hasReachedANode()
                    && upload.isIntact()
                    && trail.redispatch(() -> Scope.isIdempotent(request.method().name()))
                ? redispatching(balanced, trail, request, upload)
                : Mono.error(error));
  }

  private static Mono<ClientResponse> attempt(
      ClientRequest request, ExchangeFunction next, Scope scope, Upload upload) {
    Call call = scope.call();
    if (call == null) {
      return next.exchange(request);
    }
    ClientRequest sent =
        ClientRequest.from(request)
            .attributes(attributes -> attributes.remove(Scope.ATTRIBUTE))
            .body(upload.inserterFor(request.body(), call))
            .build();
    return Mono.defer(() -> exchange(sent, next, call))
        .doOnNext(
            response ->
                Statuses.headers(
                    call,
                    response.statusCode().value(),
                    response.headers().asHttpHeaders()::getFirst))
        .doOnError(error -> fail(call, request.url(), error, scope, upload));
  }

  /** A filter that throws before anything is subscribed to has sent nothing. */
  private static Mono<ClientResponse> exchange(
      ClientRequest request, ExchangeFunction next, Call call) {
    try {
      return next.exchange(request);
    } catch (RuntimeException e) {
      call.end(End.CALLERS_OWN);
      throw e;
    }
  }

  /** Only an error about this very node counts: later filters make errors and requests too. */
  private static void fail(Call call, URI node, Throwable thrown, Scope scope, Upload upload) {
    Throwable error = Errors.among(thrown, WebClientException.class);
    if (error instanceof WebClientRequestException failed && isAt(node, failed.getUri())) {
      call.end(Errors.ofTransport(failed.getCause(), Address.of(node)));
    } else if (error instanceof WebClientResponseException mapped
        && (mapped.getRequest() == null || isAt(node, mapped.getRequest().getURI()))) {
      call.headers(mapped.getStatusCode().value());
      call.end(
          mapped.getCause() == null ? End.ANSWERED : Errors.ofEitherSide(mapped.getCause(), null));
    } else if (Errors.among(error, TimeoutException.class) instanceof TimeoutException) {
      // A later filter's own time limit cancels the exchange, and signals this.
      call.end(End.ABANDONED);
    } else if (Errors.ofEitherSide(error, null) == End.FAILED) {
      // A transport's errors come bare only from a body, which a later filter may have read.
      call.end(End.FAILED);
    } else {
      upload.tellHeaders(call);
      OwnErrors.count(error, call, scope.service());
      call.end(call.status() == 0 ? End.CALLERS_OWN : End.ANSWERED);
    }
  }

  private static boolean isAt(URI node, URI other) {
    return other.getRawAuthority() == null
        || other.getRawAuthority().equals(node.getRawAuthority());
  }

  private static ClientResponse follow(
      ClientResponse response, @Nullable Call call, Upload upload) {
    if (call == null) {
      return response;
    }
    if (mayStayUnread(response)) {
      call.end(End.ANSWERED);
      return response;
    }
    Flux<DataBuffer> body =
        BodyFlux.download(
            response.body(BodyExtractors.toDataBuffers()), call, () -> upload.endByTrailers(call));
    return response.mutate().body(decoded -> body).build();
  }

  /**
   * Nothing would end the call of a body that nobody reads. Filters often drop an error's, and
   * WebClient itself drops one whose type it cannot parse.
   */
  private static boolean mayStayUnread(ClientResponse response) {
    try {
      var unused = response.headers().contentType();
      return response.statusCode().isError() || response.headers().contentLength().orElse(-1) == 0;
    } catch (IllegalArgumentException malformed) {
      return true;
    }
  }
}
