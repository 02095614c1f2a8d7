package dev.hashing.spring.internal.health;

import static java.util.Objects.requireNonNull;

import dev.hashing.spring.internal.config.HashingProperties;
import dev.hashing.spring.internal.membership.Membership;
import dev.hashing.spring.internal.membership.PerNode;
import java.time.InstantSource;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** The calls to one service, and what they have shown of its nodes. Thread-safe. */
public final class Health {
  private static final long REVIEW_MILLIS = 25;

  private final InstantSource clock;
  private final PerNode<NodeHealth> nodes = new PerNode<>(NodeHealth::new);
  private final Ejections ejections;
  private final Load total = new Load();

  /** The calls of which time may yet show something. Those that ended go at the next review. */
  private final Queue<Call> young = new ConcurrentLinkedQueue<>();

  private final AtomicLong nextReview = new AtomicLong(Long.MIN_VALUE);

  public Health(String service, InstantSource clock) {
    this.clock = clock;
    this.ejections = new Ejections(service, clock);
  }

  public NodeHealth node(String id) {
    return nodes.of(id);
  }

  /** Returns how many calls to the service have not ended. */
  public int inFlight() {
    return total.get();
  }

  /** Returns the nodes that are out, members or not. */
  public List<NodeHealth> ejected() {
    return ejections.out();
  }

  /** Returns whether the node is out, and no trial of it is open to a request. */
  public boolean bars(String id) {
    Ejection ejection = node(id).ejection();
    return ejection.isOut() && ejection.bars(now());
  }

  /**
   * Lets a request through to a node that did not bar it; false if another took its trial first.
   */
  public boolean admit(String id, Membership fleet) {
    Ejection ejection = node(id).ejection();
    return !ejection.isOut() || ejection.admit(now(), fleet.settings().properties().ejection());
  }

  /** Starts a call whatever the node's load, for a client that chose the node earlier. */
  public Call start(String id, Membership fleet) {
    return requireNonNull(start(id, fleet, Integer.MAX_VALUE));
  }

  /** Starts a call, or returns null if the node has {@code bound} calls in flight already. */
  public @Nullable Call start(String id, Membership fleet, int bound) {
    NodeHealth node = node(id);
    // The total is counted first and released last, so that it is never below the nodes' sum.
    total.take(Integer.MAX_VALUE);
    if (!node.load().take(bound)) {
      total.release();
      return null;
    }
    long now = now();
    Call call = new Call(this, new Attempt(node, fleet, now, node.ejection().isOnTrial(now)));
    young.add(call);
    return call;
  }

  Call again(Attempt earlier) {
    return start(earlier.node().id(), earlier.fleet());
  }

  void release(Attempt attempt) {
    attempt.node().load().release();
    total.release();
  }

  void judge(Attempt attempt, Verdict verdict) {
    NodeHealth node = attempt.node();
    HashingProperties.Ejection settings = attempt.settings().ejection();
    if (node.isEjected()) {
      ejections.tried(attempt, verdict);
    } else if (verdict == Verdict.GOOD) {
      node.failures().clear();
    } else if (verdict != Verdict.NONE
        && settings.enabled()
        && node.failures().extend() >= settings.failures()) {
      ejections.eject(attempt);
    }
  }

  /** Catches up with the clock. There is no timer, so this comes before each choice and reading. */
  public void review() {
    long now = now();
    long due = nextReview.get();
    if (now >= due && nextReview.compareAndSet(due, now + REVIEW_MILLIS)) {
      young.removeIf(call -> !call.review(now));
    }
  }

  /** Takes a new membership. */
  public void changed(@Nullable Membership before, Membership after) {
    nodes.follow(after);
    ejections.changed(before, after, nodes::has);
  }

  long now() {
    return clock.millis();
  }
}
