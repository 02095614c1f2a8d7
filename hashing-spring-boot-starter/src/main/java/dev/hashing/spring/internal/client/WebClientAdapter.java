package dev.hashing.spring.internal.client;

import dev.hashing.spring.internal.health.Call;
import dev.hashing.spring.internal.health.End;
import java.net.URI;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Predicate;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.http.InvalidMediaTypeException;
import org.springframework.web.reactive.function.BodyExtractors;
import org.springframework.web.reactive.function.BodyInserters;
import org.springframework.web.reactive.function.client.ClientRequest;
import org.springframework.web.reactive.function.client.ClientResponse;
import org.springframework.web.reactive.function.client.ExchangeFunction;
import org.springframework.web.reactive.function.client.WebClientRequestException;
import org.springframework.web.reactive.function.client.WebClientResponseException;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Follows WebClient, from both sides of Spring's load-balancing filter. Outside it is the request,
 * so a filter that resends makes a new one. Inside it are the attempts.
 */
final class WebClientAdapter implements MethodInterceptor {
  private final Predicate<@Nullable String> hashed;

  WebClientAdapter(Predicate<@Nullable String> hashed) {
    this.hashed = hashed;
  }

  @Override
  public @Nullable Object invoke(MethodInvocation filter) throws Throwable {
    Object[] arguments = filter.getArguments();
    if (!(arguments[0] instanceof ClientRequest request) || !hashed.test(request.url().getHost())) {
      return filter.proceed();
    }
    ExchangeFunction next = (ExchangeFunction) arguments[1];
    // Each subscription is a request of its own.
    return Mono.defer(
        () -> {
          Scope scope = new Scope();
          Mono<ClientResponse> balanced =
              Advice.proceedWith(
                  filter,
                  ClientRequest.from(request).attribute(Scope.ATTRIBUTE, scope).build(),
                  (ExchangeFunction) sent -> attempt(sent, next, scope.call()));
          return balanced
              .map(response -> follow(response, scope.handOverToReader()))
              .doOnCancel(() -> scope.close(End.ABANDONED))
              .doOnTerminate(() -> scope.close(End.CALLERS_OWN));
        });
  }

  private static Mono<ClientResponse> attempt(
      ClientRequest request, ExchangeFunction next, @Nullable Call call) {
    if (call == null) {
      return next.exchange(request);
    }
    ClientRequest.Builder sent =
        ClientRequest.from(request).attributes(attributes -> attributes.remove(Scope.ATTRIBUTE));
    if (!request.body().equals(BodyInserters.empty())) {
      sent.body((message, context) -> Upload.write(request, message, context, call));
    }
    return Mono.defer(() -> next.exchange(sent.build()))
        .doOnNext(response -> call.headers(response.statusCode().value()))
        .doOnError(error -> fail(call, request.url(), error));
  }

  /** Only an error about this very node counts: later filters make errors and requests too. */
  private static void fail(Call call, URI node, Throwable error) {
    if (error instanceof WebClientRequestException failed && isAt(node, failed.getUri())) {
      call.end(Errors.endOf(failed.getCause()));
    } else if (error instanceof WebClientResponseException mapped
        && (mapped.getRequest() == null || isAt(node, mapped.getRequest().getURI()))) {
      call.headers(mapped.getStatusCode().value());
      call.end(mapped.getCause() == null ? End.ANSWERED : Errors.endOf(mapped.getCause()));
    } else {
      // A later filter's own time limit cancels the exchange, and signals this.
      call.end(error instanceof TimeoutException ? End.ABANDONED : End.CALLERS_OWN);
    }
  }

  private static boolean isAt(URI node, URI other) {
    return other.getRawAuthority() == null
        || other.getRawAuthority().equals(node.getRawAuthority());
  }

  private static ClientResponse follow(ClientResponse response, @Nullable Call call) {
    if (call == null) {
      return response;
    }
    // Filters often drop an error's body unread, and then nothing would end the call.
    if (response.statusCode().isError()
        || response.headers().header("Content-Length").contains("0")) {
      call.end(End.ANSWERED);
      return response;
    }
    AtomicBoolean flowed = new AtomicBoolean();
    Flux<DataBuffer> body =
        BodyFlux.download(response.body(BodyExtractors.toDataBuffers()), call)
            .doOnSubscribe(subscription -> call.watched(true))
            .doOnNext(chunk -> flowed.set(true))
            // A reader that has what it wants cancels the rest.
            .doOnCancel(() -> call.end(flowed.get() ? End.ANSWERED : End.CALLERS_OWN));
    try {
      return response.mutate().body(decoded -> body).build();
    } catch (InvalidMediaTypeException unreadable) { // though the caller may not need the body
      call.end(End.ANSWERED);
      return response;
    }
  }
}
