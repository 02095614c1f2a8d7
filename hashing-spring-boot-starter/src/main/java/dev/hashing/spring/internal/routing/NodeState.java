package dev.hashing.spring.internal.routing;

import java.util.Deque;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;

/** What this process has seen of one node. It outlives changes to the membership. */
public final class NodeState {

  static final long NEVER = Long.MIN_VALUE;

  // Kept by Calls.
  final AtomicInteger inFlight = new AtomicInteger();
  final Deque<Object> reservations = new ConcurrentLinkedDeque<>();

  private final Counts<Reason> selections = new Counts<>(Reason.class);

  // Kept by WarmUp.
  volatile long joinedAt = NEVER;
  volatile boolean sightedEarly;

  // Kept by Ejection, which writes them under its lock.
  volatile int failures;
  volatile long ejectedUntil = NEVER;
  volatile long trialUntil = NEVER;
  final LongAdder ejections = new LongAdder();
  int repeats;
  long returnedAt = NEVER;

  NodeState() {}

  void count(Reason reason) {
    selections.increment(reason);
  }

  public long selections(Reason reason) {
    return selections.of(reason);
  }

  public long requests() {
    return selections.total();
  }

  public int inFlight() {
    return inFlight.get();
  }

  public long ejections() {
    return ejections.sum();
  }

  boolean isEjected() {
    return ejectedUntil != NEVER;
  }
}
