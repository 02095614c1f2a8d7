package dev.hashing.spring.internal.client;

import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Hooks;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;
import reactor.util.context.Context;
import reactor.util.context.ContextView;

/**
 * {@link Mono#deferContextual}, except that {@link #block()} goes straight to the deferred mono.
 * That is nearly always a ready value, so blocking clients are spared a subscriber and a latch.
 */
final class Deferred<T> extends Mono<T> {

  private final Function<ContextView, Mono<T>> factory;

  Deferred(Function<ContextView, Mono<T>> factory) {
    this.factory = factory;
  }

  @Override
  public void subscribe(CoreSubscriber<? super T> subscriber) {
    Mono.deferContextual(factory).subscribe(subscriber);
  }

  @Override
  public @Nullable T block() {
    // Only Reactor's own block fills the context from thread-locals, and refuses an event loop.
    boolean plain =
        !Hooks.isAutomaticContextPropagationEnabled() && !Schedulers.isInNonBlockingThread();
    return plain ? factory.apply(Context.empty()).block() : super.block();
  }
}
