package dev.hashing.spring.internal.routing;

import dev.hashing.Node;
import dev.hashing.spring.internal.health.Call;
import dev.hashing.spring.internal.health.End;
import dev.hashing.spring.internal.membership.Offer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One request across its attempts: its key, the nodes that it has tried, and its present call. */
public final class Trail {
  private final boolean followed;
  private final List<String> tried = new ArrayList<>(2);
  private byte @Nullable [] key;
  private volatile @Nullable Call call;
  private volatile boolean closed;

  /** Makes the trail of a request that an adapter follows, so that each choice starts a call. */
  public Trail() {
    this(true);
  }

  private Trail(boolean followed) {
    this.followed = followed;
  }

  /**
   * Returns the trail of a choice that no adapter follows, and that may never be sent.
   *
   * @param previous the node of the last attempt, which is all that Spring tells of a retry
   */
  public static Trail unfollowed(@Nullable String previous, Offer offer, byte @Nullable [] key) {
    Trail trail = new Trail(false);
    if (previous != null) {
      if (key != null && offer.membership().isWeighted(previous)) {
        // The attempts before the last went to the nodes before it in the order.
        offer.membership().placement().ranking(key).stream()
            .map(Node::id)
            .takeWhile(id -> !id.equals(previous))
            .forEach(trail.tried::add);
      }
      trail.tried.add(previous);
    }
    return trail;
  }

  /** Returns the key of the first attempt, if there was one and it had a key. */
  public byte @Nullable [] key() {
    return key;
  }

  /** Returns the call of the latest attempt, if there is one. */
  public @Nullable Call call() {
    return call;
  }

  /** Ends the present call, if there is one. */
  public void end(End end) {
    Call present = call;
    if (present != null) {
      present.end(end);
    }
  }

  /** Makes sure of a call for an attempt that is being sent, with or without a choice before it. */
  public void sending() {
    Call last = call;
    if (last != null && (last.hasEnded() || last.status() != 0)) {
      last.end(End.CALLERS_OWN);
      begin(last.again());
    }
  }

  /** Gives the present call up to whoever will see its end, such as the reader of its body. */
  public @Nullable Call handOver() {
    Call present = call;
    call = null;
    return present;
  }

  /** Ends the request. A choice that is still under way will leave no call open. */
  public void close(End end) {
    closed = true;
    end(end);
  }

  void begin(Call next) {
    call = next;
    if (closed) {
      next.end(End.CALLERS_OWN);
    }
  }

  boolean isFollowed() {
    return followed;
  }

  @Nullable String last() {
    return tried.isEmpty() ? null : tried.get(tried.size() - 1);
  }

  boolean includes(String id) {
    return tried.contains(id);
  }

  void add(String id, byte @Nullable [] requestKey) {
    tried.remove(id);
    tried.add(id);
    key = requestKey;
  }

  /** Forgets all but the last, once every node has been tried. */
  void startOver() {
    tried.subList(0, Math.max(0, tried.size() - 1)).clear();
  }
}
