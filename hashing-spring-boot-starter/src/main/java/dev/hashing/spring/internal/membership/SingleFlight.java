package dev.hashing.spring.internal.membership;

import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Runs a task for any number of callers, one run at a time. A caller always gets a run that began
 * after it asked, so results are never older than the question and never out of order.
 */
final class SingleFlight<T> {

  private final Mono<T> task;
  private @Nullable CompletableFuture<T> waiting;
  private boolean running;

  /** Takes a task that gives one value or an error each time it is subscribed to. */
  SingleFlight(Mono<T> task) {
    this.task = task.subscribeOn(Background.SCHEDULER);
  }

  Mono<T> run() {
    return Mono.fromFuture(this::join, true);
  }

  private synchronized CompletableFuture<T> join() {
    CompletableFuture<T> result = waiting == null ? new CompletableFuture<>() : waiting;
    waiting = result;
    if (!running) {
      startNext();
    }
    return result;
  }

  private synchronized void startNext() {
    CompletableFuture<T> result = waiting;
    waiting = null;
    running = result != null;
    if (result != null) {
      task.doOnTerminate(this::startNext)
          .subscribe(result::complete, result::completeExceptionally);
    }
  }
}
