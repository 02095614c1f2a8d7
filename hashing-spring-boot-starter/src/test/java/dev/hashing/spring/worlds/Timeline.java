package dev.hashing.spring.worlds;

import java.time.Instant;
import java.time.InstantSource;
import java.util.PriorityQueue;
import java.util.Queue;

/** A simulated clock that starts at 0, with the things that are yet to happen. */
final class Timeline implements InstantSource {
  private record Task(long at, long order, Runnable action) implements Comparable<Task> {
    @Override
    public int compareTo(Task other) {
      return at != other.at ? Long.compare(at, other.at) : Long.compare(order, other.order);
    }
  }

  private final Queue<Task> tasks = new PriorityQueue<>();
  private long now;
  private long scheduled;
  private long readings;

  void after(long millis, Runnable action) {
    tasks.add(new Task(now + millis, scheduled++, action));
  }

  void advanceTo(long millis) {
    while (!tasks.isEmpty() && tasks.peek().at() <= millis) {
      Task next = tasks.remove();
      now = next.at();
      next.action().run();
    }
    now = millis;
  }

  /** Returns how often the time has been asked for. */
  long readings() {
    return readings;
  }

  @Override
  public long millis() {
    readings++;
    return now;
  }

  @Override
  public Instant instant() {
    return Instant.ofEpochMilli(now);
  }
}
