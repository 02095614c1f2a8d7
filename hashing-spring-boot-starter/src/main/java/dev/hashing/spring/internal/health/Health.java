package dev.hashing.spring.internal.health;

import static java.util.Objects.requireNonNull;

import com.dynatrace.hash4j.hashing.Hasher64;
import com.dynatrace.hash4j.hashing.Hashing;
import dev.hashing.spring.internal.config.HashingProperties;
import dev.hashing.spring.internal.membership.Membership;
import dev.hashing.spring.internal.membership.PerNode;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** The calls to one service, and what they have shown of its nodes. Thread-safe. */
public final class Health {
  /** Stands for the key of a request that has none. */
  public static final long NO_KEY = 0;

  private static final long REVIEW_MILLIS = 25;

  /** Seeded, so that the keys of one node have hashes like any others. */
  private static final Hasher64 KEYS = Hashing.xxh3_64(0x626C616D65L);

  private final InstantSource clock;
  private final Runnable onUnreachable;
  private final PerNode<NodeHealth> nodes;
  private final Ejections ejections;
  private final Blame blame;
  private final AtomicLong serials = new AtomicLong();
  private final Load onPreferred = new Load();
  private final Load onOthers = new Load();

  /** Shared, since by its own pace a node that began quickly would be held to more than others. */
  private final Pace peerless = new Pace();

  /** The calls of which time may yet show something. Those that ended go at the next review. */
  private final Queue<Call> young = new ConcurrentLinkedQueue<>();

  private final AtomicLong nextReview = new AtomicLong(Long.MIN_VALUE);

  /** Takes what to do whenever a call cannot reach its node. */
  public Health(String service, InstantSource clock, Runnable onUnreachable) {
    Votes pool = new Votes();
    this.clock = clock;
    this.onUnreachable = onUnreachable;
    this.nodes = new PerNode<>(id -> new NodeHealth(id, pool));
    this.ejections = new Ejections(service, clock);
    this.blame = new Blame(clock, ejections);
  }

  /** Returns all that is ever kept of a key. */
  public static long hash(byte @Nullable [] key) {
    return key == null ? NO_KEY : KEYS.hashBytesToLong(key);
  }

  public NodeHealth node(String id) {
    return nodes.of(id);
  }

  /** Returns how many calls to the service have not ended. */
  public int inFlight() {
    return onPreferred.get() + onOthers.get();
  }

  /** Returns how many of them are to nodes that are preferred, or to those that are not. */
  public int inFlight(boolean preferred) {
    return (preferred ? onPreferred : onOthers).get();
  }

  /** Returns the nodes that are out, members or not. */
  public List<NodeHealth> ejected() {
    return ejections.out();
  }

  /** Returns whether the key keeps failing on this node, and must try the next. */
  public boolean avoids(long key, String id) {
    return blame.opinions().avoids(key, () -> node(id), clock);
  }

  /** Returns whether the node is out. Mostly none is, and then it need not be looked up. */
  public boolean isEjected(String id) {
    return ejections.anyOut() && node(id).isEjected();
  }

  /** Returns whether the node is out, and no trial of it is open to a request. */
  public boolean bars(String id) {
    return isEjected(id) && node(id).ejection().bars(now());
  }

  /**
   * Lets a request through to a node that did not bar it; false if another took its trial first.
   */
  public boolean admit(String id, Membership fleet) {
    return !isEjected(id)
        || node(id).ejection().admit(now(), fleet.settings().properties().ejection());
  }

  /** Starts a call whatever the node's load, for a client that chose the node earlier. */
  public Call start(String id, Membership fleet, long key, boolean retry) {
    return requireNonNull(start(id, fleet, key, retry, Integer.MAX_VALUE));
  }

  /** Starts a call, or returns null if the node has {@code bound} calls in flight already. */
  public @Nullable Call start(String id, Membership fleet, long key, boolean retry, int bound) {
    NodeHealth node = node(id);
    // The total is counted first and released last, so that it is never below the nodes' sum.
    Load total = total(node, fleet);
    total.take(Integer.MAX_VALUE);
    if (!node.load().take(bound)) {
      total.release();
      return null;
    }
    Call call = new Call(this, attempt(node, fleet, key, retry));
    young.add(call);
    return call;
  }

  private Attempt attempt(NodeHealth node, Membership fleet, long key, boolean retry) {
    long now = now();
    Attempt peers = blame.answeredBesides(node);
    return new Attempt(
        node,
        fleet,
        key,
        retry,
        serials.incrementAndGet(),
        peers == null ? 0 : peers.serial(),
        peers == null ? peerless : peers.node().pace(),
        now,
        node.unreached().isOpen(),
        node.ejection().isOnTrial(now));
  }

  private Load total(NodeHealth node, Membership fleet) {
    return fleet.isPreferred(node.id()) ? onPreferred : onOthers;
  }

  Call again(Attempt earlier) {
    return start(earlier.node().id(), earlier.fleet(), earlier.key(), true);
  }

  void ended(Attempt attempt, End end) {
    attempt.node().load().release();
    total(attempt.node(), attempt.fleet()).release();
    if (end == End.UNREACHABLE) {
      onUnreachable.run();
    }
  }

  Blame blame() {
    return blame;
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
    blame.opinions().keepOnly(before, now());
    HashingProperties.Service settings = after.settings().properties();
    if (!settings.ejection().enabled()) {
      blame.opinions().clear();
      after.ids().forEach(id -> node(id).forgive());
    }
    Duration warmUp = Objects.requireNonNullElse(settings.warmUp(), Duration.ZERO);
    long coldUntil = now() + Math.max(warmUp.toMillis(), settings.ejection().time().toMillis());
    if (before != null && !before.weighted().isEmpty()) {
      after.weighted().stream()
          .filter(node -> !after.keeps(before, node.id()))
          .forEach(node -> node(node.id()).ejection().coldUntil(coldUntil));
    }
  }

  long now() {
    return clock.millis();
  }
}
