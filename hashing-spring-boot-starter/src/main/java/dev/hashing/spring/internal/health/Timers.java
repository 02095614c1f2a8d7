package dev.hashing.spring.internal.health;

import java.util.Comparator;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Looks at open calls as time passes, on the threads of later requests. Adding a call takes no
 * lock, and most have ended by the first look. One turn does a bounded amount of work, however many
 * calls are open.
 */
final class Timers {
  static final long TICK_MILLIS = 25;
  static final long NEVER = Long.MAX_VALUE;

  private static final int MOST_IN_A_TURN = 128;

  /** A class, so that a look at one that is done reads one object from cold memory, not three. */
  abstract static class Task {
    /** Returns when to run again, or {@link #NEVER}. */
    abstract long review(long now);
  }

  private record Due(long at, Task task) {}

  private final Queue<Task> added = new ConcurrentLinkedQueue<>();

  /** Only the thread whose turn it is touches this. */
  private final Queue<Due> waiting = new PriorityQueue<>(Comparator.comparingLong(Due::at));

  /** When the next turn is due, or {@link #NEVER} during one. */
  private final AtomicLong nextTurn = new AtomicLong(Long.MIN_VALUE);

  void add(Task task) {
    added.add(task);
  }

  /** Runs the tasks that are due. If there are too many, the next caller goes on with them. */
  void runDue(long now) {
    long turn = nextTurn.get();
    if (now < turn || !nextTurn.compareAndSet(turn, NEVER)) {
      return;
    }
    int done = 0;
    try {
      for (; done < MOST_IN_A_TURN; done++) {
        Due due = waiting.peek();
        Task task = due != null && due.at() <= now ? waiting.remove().task() : added.poll();
        if (task == null) {
          break;
        }
        long next = task.review(now);
        if (next != NEVER) {
          waiting.add(new Due(next, task));
        }
      }
    } finally {
      nextTurn.set(done == MOST_IN_A_TURN ? now : now + TICK_MILLIS);
    }
  }
}
