package dev.hashing.spring.internal.routing;

import java.time.Duration;
import java.time.InstantSource;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * The requests in flight to one service. Each is known by the identity of a token, and is counted
 * down exactly once: when it ends, is cancelled, or expires because neither was reported.
 */
final class Calls {

  private static final long SWEEP_MILLIS = 1000;

  private record Token(Object value) {
    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Token token && token.value == value;
    }

    @Override
    public int hashCode() {
      return System.identityHashCode(value);
    }
  }

  private record Call(NodeState node, long startedAt, boolean trial) {}

  private final InstantSource clock;
  private final Ejection ejection;
  private final Map<Token, Call> open = new ConcurrentHashMap<>();
  private final AtomicLong lastSweep;

  Calls(InstantSource clock, Ejection ejection) {
    this.clock = clock;
    this.ejection = ejection;
    this.lastSweep = new AtomicLong(clock.millis());
  }

  int inFlight() {
    return open.size();
  }

  /** Counts a request whose node is chosen. Call it holding this object's lock. */
  void reserve(NodeState node) {
    Object token = new Object();
    add(token, node, false);
    node.reservations.addLast(token);
  }

  /** Counts a request, in place of a reservation if the node has one: Spring does not say which. */
  void start(Object token, NodeState node) {
    boolean trial = ejection.isTrial(node);
    if (node.reservations.isEmpty()) {
      add(token, node, trial);
      return;
    }
    synchronized (this) {
      // The newest, so that one that was never taken up grows old and expires.
      Object reservation = node.reservations.pollLast();
      if (reservation != null) {
        end(reservation, Outcome.UNKNOWN);
      }
      add(token, node, trial);
    }
  }

  private void add(Object token, NodeState node, boolean trial) {
    node.inFlight.incrementAndGet();
    close(open.put(new Token(token), new Call(node, clock.millis(), trial)), Outcome.UNKNOWN);
  }

  void end(Object token, Outcome outcome) {
    close(open.remove(new Token(token)), outcome);
  }

  private void close(@Nullable Call call, Outcome outcome) {
    if (call != null) {
      call.node().inFlight.decrementAndGet();
      ejection.record(call.node(), outcome, call.trial());
    }
  }

  /** Ends the calls that are too old. Cheap enough to call on every request. */
  void expire(Duration expiry) {
    long now = clock.millis();
    long last = lastSweep.get();
    if (now - last >= Math.min(SWEEP_MILLIS, expiry.toMillis())
        && lastSweep.compareAndSet(last, now)) {
      open.forEach(
          (token, call) -> {
            if (now - call.startedAt() >= expiry.toMillis() && open.remove(token, call)) {
              call.node().reservations.removeIf(reserved -> new Token(reserved).equals(token));
              close(call, Outcome.UNKNOWN);
            }
          });
    }
  }
}
