package dev.hashing.spring.internal.service;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;

class WorkerTest {
  @Test
  void workThatIsUnderWayEndsBeforeTheContextHasClosed() {
    Worker worker = new Worker(getClass().getClassLoader());
    Thread closing = Thread.currentThread();
    AtomicBoolean closed = new AtomicBoolean();
    CompletableFuture<Boolean> endedFirst = new CompletableFuture<>();
    worker.execute(
        () -> {
          while (closing.getState() != Thread.State.TIMED_WAITING && !closed.get()) {
            Thread.onSpinWait();
          }
          endedFirst.complete(!closed.get());
        });

    worker.destroy();
    closed.set(true);

    assertThat(endedFirst.join()).isTrue();
  }
}
