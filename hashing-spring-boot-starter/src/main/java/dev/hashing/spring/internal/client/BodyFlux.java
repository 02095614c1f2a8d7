package dev.hashing.spring.internal.client;

import dev.hashing.spring.internal.health.Call;
import dev.hashing.spring.internal.health.End;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Operators;

/** Watches a reactive body for its call: which side keeps the other waiting, and which fails. */
final class BodyFlux {
  private BodyFlux() {}

  /** Returns the caller's body. While more of it is wanted, the node waits for the caller. */
  static <T> Flux<T> upload(Publisher<T> body, Call call) {
    return onDemand(body, call::awaitingCaller)
        .doOnComplete(() -> call.awaitingCaller(false))
        .doOnError(error -> call.uploadFailed());
  }

  /** Returns the node's body, which ends the call. While none is wanted, the caller is behind. */
  static <T> Flux<T> download(Publisher<T> body, Call call) {
    return onDemand(body, wanted -> call.awaitingCaller(!wanted))
        .doOnComplete(() -> call.end(End.ANSWERED))
        .doOnError(error -> call.end(Errors.endOf(Errors.unwrap(error))));
  }

  private static <T> Flux<T> onDemand(Publisher<T> body, Consumer<Boolean> wanted) {
    AtomicLong demand = new AtomicLong();
    return Flux.from(body)
        .doOnRequest(
            more -> {
              demand.accumulateAndGet(more, Operators::addCap);
              wanted.accept(true);
            })
        .doOnNext(item -> wanted.accept(demand.decrementAndGet() > 0));
  }
}
