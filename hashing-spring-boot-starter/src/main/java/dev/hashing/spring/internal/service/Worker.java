package dev.hashing.spring.internal.service;

import dev.hashing.spring.internal.health.reachability.Dialler;
import dev.hashing.spring.internal.health.reachability.SocketDialler;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.DisposableBean;

/**
 * The threads of one application context, for large builds, events, dials and discovery that may
 * block. They have that context's class loader, and stop with it.
 *
 * <p>Reactor's bounded-elastic pool would deadlock: blocking clients are run on it, and the work
 * that they wait for could be queued behind them. This pool never queues. It stays small, since
 * those who wait for the same work share it. It is no {@link Executor}, or Boot would take it for
 * the application's own.
 */
final class Worker implements DisposableBean {
  private final ExecutorService threads;
  private final SocketDialler dialler;

  Worker(@Nullable ClassLoader loader) {
    threads = Executors.newCachedThreadPool(factory("hashing-worker", loader));
    dialler = new SocketDialler(factory("hashing-dialler", loader), this::execute);
  }

  private static ThreadFactory factory(String name, @Nullable ClassLoader loader) {
    return task -> {
      Thread thread = new Thread(null, task, name, 0, false);
      thread.setDaemon(true);
      thread.setContextClassLoader(loader);
      return thread;
    };
  }

  Dialler dialler() {
    return dialler;
  }

  void execute(Runnable task) {
    try {
      threads.execute(task);
    } catch (RejectedExecutionException closed) {
      task.run(); // a bean may send a last request while it is destroyed
    }
  }

  /** Waits for a last report, but not for long, since discovery may hang. */
  @Override
  public void destroy() {
    dialler.close();
    threads.shutdown();
    try {
      threads.awaitTermination(2, TimeUnit.SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
