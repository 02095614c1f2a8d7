package dev.hashing.spring.internal.membership;

import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/**
 * The threads on which memberships change. Reactor's bounded-elastic pool would deadlock: blocking
 * clients are run on it, and the work that they wait for could be queued behind them. This pool
 * never queues, and holds no thread while idle.
 */
public final class Background {

  public static final Executor EXECUTOR =
      Executors.newCachedThreadPool(
          task -> {
            Thread thread = new Thread(null, task, "hashing-membership", 0, false);
            thread.setDaemon(true);
            return thread;
          });

  public static final Scheduler SCHEDULER = Schedulers.fromExecutor(EXECUTOR);

  private Background() {}
}
