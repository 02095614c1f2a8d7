package dev.hashing.spring.internal.routing;

import dev.hashing.Node;
import dev.hashing.spring.internal.config.HashingProperties;
import dev.hashing.spring.internal.config.ServiceSettings;
import dev.hashing.spring.internal.health.Call;
import dev.hashing.spring.internal.health.End;
import dev.hashing.spring.internal.membership.Membership;
import dev.hashing.spring.internal.membership.Offer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** One request across its attempts: its key, the nodes that it has tried, and its present call. */
public final class Trail {
  /** How many nodes a request may fail to reach, and still be redispatched. */
  private static final int MOST_REDISPATCHES = 2;

  private final boolean followed;
  private final List<String> tried = new ArrayList<>(2);
  private byte @Nullable [] key;
  private volatile @Nullable Offer offer;
  private volatile @Nullable Call latest;
  private volatile @Nullable String node;
  private volatile Reason reason = Reason.OWNER;
  private volatile boolean handedOver;
  private volatile boolean closed;

  // Of the attempts before the latest.
  private int unreached;
  private boolean reached;

  private boolean redispatched;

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
    trail.key = key;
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

  /** Returns the trail for sending this request again: onward after a failure, and else afresh. */
  public Trail resent() {
    Trail next = new Trail();
    if (hasFailed()) {
      next.tried.addAll(tried);
      next.key = key;
    }
    return next;
  }

  /** Returns an open trail that goes on from where this one is, and that this one cannot change. */
  public Trail copy() {
    Trail next = new Trail();
    next.tried.addAll(tried);
    next.key = key;
    next.offer = offer;
    next.latest = latest;
    next.node = node;
    next.reason = reason;
    next.unreached = unreached;
    next.reached = reached;
    return next;
  }

  /** Returns the key of the first attempt, if there was one and it had a key. */
  public byte @Nullable [] key() {
    return offer == null ? null : key;
  }

  /**
   * Takes what the coming choice is made from. A request that is resent with another key is new.
   */
  public void choosing(Offer from, byte @Nullable [] requestKey) {
    if (offer == null && !Arrays.equals(key, requestKey)) {
      tried.clear();
    }
    offer = from;
  }

  /** Returns the id of the latest choice's node, or null if there has been no choice. */
  public @Nullable String node() {
    return node;
  }

  /** Returns why that node was chosen, as the meters spell it. */
  public String reason() {
    return reason.label;
  }

  /** Returns the nodes that it was chosen among. */
  public @Nullable Membership membership() {
    Offer from = offer;
    return from == null ? null : from.membership();
  }

  /** Returns the call of the latest attempt, unless there is none or it has been handed over. */
  public @Nullable Call call() {
    return handedOver ? null : latest;
  }

  /** Returns whether the latest attempt got no answer, a broken one, or a status of failure. */
  public boolean hasFailed() {
    Call call = latest;
    if (call == null) {
      return false;
    }
    End end = call.howItEnded();
    return call.status() >= 500
        || call.isFailure(call.status())
        || (end != null && end != End.ANSWERED && end != End.CALLERS_OWN);
  }

  /** Returns whether the latest attempt's node has begun an answer. */
  public boolean hasAnswer() {
    Call call = latest;
    return call != null && call.status() != 0;
  }

  /** Returns whether some attempt may have arrived. */
  public boolean hasReachedANode() {
    return reached || !isUnreached(latest);
  }

  private static boolean isUnreached(@Nullable Call call) {
    return call != null && call.howItEnded() == End.UNREACHABLE;
  }

  /**
   * Returns whether the latest attempt could not reach its node, and the request is to go on to the
   * next. It says so once for each attempt.
   *
   * @param safe whether the request is known to be unsent, or can do no harm by arriving twice
   */
  public boolean redispatch(BooleanSupplier safe) {
    Offer from = offer;
    if (from == null
        || closed
        || redispatched
        || !isUnreached(latest)
        || unreached >= MOST_REDISPATCHES) {
      return false;
    }
    ServiceSettings settings = from.membership().settings();
    Integer most = key == null ? null : settings.properties().maxNodesPerKey();
    redispatched =
        settings.properties().retry() == HashingProperties.Retry.NEXT_NODE
            && tried.stream().filter(from.membership()::isWeighted).count()
                < Math.min(from.weightedCount(), most == null ? Integer.MAX_VALUE : most)
            && settings.redispatch().allows(safe);
    return redispatched;
  }

  /** Returns what the latest choice was made from, if there has been one. */
  public @Nullable Offer offer() {
    return offer;
  }

  /** Ends the present call, if there is one. */
  public void end(End end) {
    Call present = call();
    if (present != null) {
      present.end(end);
    }
  }

  /** Makes sure of a call for an attempt that is being sent, with or without a choice before it. */
  public void sending() {
    Call last = call();
    if (last != null && (last.hasEnded() || last.status() != 0)) {
      last.end(End.CALLERS_OWN);
      begin(last.again());
    }
  }

  /** Gives the present call up to whoever will see its end, such as the reader of its body. */
  public @Nullable Call handOver() {
    Call present = call();
    handedOver = true;
    return present;
  }

  /** Ends the request. A choice that is still under way will leave no call open. */
  public void close(End end) {
    closed = true;
    end(end);
  }

  void begin(Call next) {
    if (isUnreached(latest)) {
      unreached++;
    } else if (latest != null) {
      reached = true;
    }
    redispatched = false;
    latest = next;
    handedOver = false;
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

  void add(String id, byte @Nullable [] requestKey, Reason why) {
    node = id;
    reason = why;
    tried.remove(id);
    tried.add(id);
    key = requestKey;
  }

  /** Forgets all but the last, once every node has been tried. */
  void startOver() {
    tried.subList(0, Math.max(0, tried.size() - 1)).clear();
  }
}
