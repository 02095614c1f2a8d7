package dev.hashing.spring.internal.health.evidence;

import dev.hashing.spring.internal.membership.Membership;
import dev.hashing.spring.internal.membership.PerNode;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongUnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Numbers a service's calls, and keeps which nodes have answered them. The peer that last answered
 * well stands for all of a node's peers, so nothing here costs more for a larger fleet.
 */
public final class Answers {
  /** No wait this short says anything, however fast the peers are. */
  private static final long SHORTEST_WAIT_MILLIS = 50;

  /** A failing peer is no measure of speed, once so many calls have begun since it was well. */
  private static final int STALE_CALLS = 20;

  private final PerNode<NodeAnswers> nodes = new PerNode<>(NodeAnswers::new);
  private final AtomicLong serials = new AtomicLong();
  private final AtomicLong keylessFailures = new AtomicLong();
  private final Outage outage = new Outage();

  /** The last two nodes to answer well, so that one of them is a peer of any node. */
  private volatile @Nullable NodeAnswers last;

  private volatile @Nullable NodeAnswers lastButOne;

  public Attempt start(String id, Target target, long key, boolean retry, boolean trial, long now) {
    NodeAnswers node = nodes.of(id);
    NodeAnswers peer = peerOf(node);
    long peerAnswered = peer == null ? 0 : peer.lastGood;
    long serial = serials.incrementAndGet();
    if (node.silentSince <= node.answeredAt) {
      node.silentSince = serial;
    }
    if (now < node.owesSinceMillis) {
      node.owesSinceMillis = now;
    }
    return new Attempt(node, target, key, retry, serial, peerAnswered, now, trial);
  }

  /** Returns the serial of the latest call to start. */
  public long latest() {
    return serials.get();
  }

  /** Notes that a node has begun an answer, whatever its status. */
  public void answered(Attempt attempt, boolean failure) {
    NodeAnswers node = attempt.node();
    node.lastAnswerFailed = failure;
    long moment = latest();
    node.answeredAt = moment;
    if (attempt.key() != Attempt.NO_KEY) {
      node.keyAnsweredAt = moment;
    }
    if (!failure) {
      node.owesSinceMillis = Long.MAX_VALUE;
    }
  }

  /** Notes a good answer, and returns whether its key is hot: the node has just answered it. */
  public boolean answeredWell(Attempt attempt) {
    NodeAnswers node = attempt.node();
    node.lastGood = Math.max(node.lastGood, attempt.serial());
    node.wellAt = latest();
    NodeAnswers before = last;
    if (!node.equals(before)) {
      lastButOne = before;
      last = node;
    }
    if (attempt.key() == Attempt.NO_KEY) {
      return false;
    }
    outage.end();
    node.lastGoodKey = Math.max(node.lastGoodKey, attempt.serial());
    return node.repeats(attempt.key());
  }

  /** Notes how long an answer took to begin. A quick refusal says nothing of the real work. */
  public void took(Attempt attempt, int status, long millis, boolean odd) {
    if (status >= 200 && status < 400) {
      attempt.node().usual.note(millis, odd);
    }
  }

  /** Notes a bad call. */
  public void failed(Attempt attempt, Verdict verdict) {
    if (attempt.key() == Attempt.NO_KEY) {
      keylessFailures.incrementAndGet();
    }
    NodeAnswers node = attempt.node();
    if (verdict == Verdict.FAILING) {
      node.lastAnswerFailed = true;
    }
    node.failing.note(
        attempt.serial(),
        attempt.startedAt(),
        attempt.peerAnswered(),
        node.lastGoodKey,
        outage.failed(attempt));
  }

  /** Returns how many calls with no key have been bad. */
  public long keylessFailures() {
    return keylessFailures.get();
  }

  /** Returns whether a node has long failed calls, and answered no key well. */
  public boolean hasLongFailed(String id) {
    NodeAnswers node = nodes.of(id);
    return node.failing.isLong(node.lastGoodKey);
  }

  /** Returns whether a wait is so many times the usual time of a peer that still works. */
  public boolean isSlow(Attempt attempt, long waited, double factor) {
    NodeAnswers peer = peerOf(attempt.node());
    return waited >= SHORTEST_WAIT_MILLIS
        && peer != null
        && waited >= factor * peer.usual.millis()
        && !hasStoppedWorking(peer);
  }

  private boolean hasStoppedWorking(NodeAnswers peer) {
    return latest() - peer.wellAt >= STALE_CALLS
        && (peer.lastAnswerFailed || peer.isSilentSinceBefore(Long.MAX_VALUE));
  }

  /**
   * Returns what a call shows that has waited so long in vain. It shows nothing unless that is over
   * so many times the usual, and its node has answered nothing since it began. For a call with a
   * key only other keys count, since a node that hangs on its work may still answer pings.
   */
  public Verdict silence(Attempt attempt, long waited, double factor) {
    NodeAnswers node = attempt.node();
    NodeAnswers peer = peerOf(node);
    double usual = (peer == null ? node : peer).usual.millis();
    long answeredAt = attempt.key() == Attempt.NO_KEY ? node.answeredAt : node.keyAnsweredAt;
    if (waited < SHORTEST_WAIT_MILLIS
        || waited <= factor * usual
        || answeredAt >= attempt.serial()) {
      return Verdict.NONE;
    }
    boolean peerIsWell =
        peer != null
            && peer.wellAt >= Math.min(node.silentSince, attempt.serial())
            && !peer.isSilentSinceBefore(attempt.serial());
    return peerIsWell ? Verdict.SILENT : Verdict.UNANSWERED;
  }

  /** Notes a call that still waits, and what tells its wait at a given time. */
  public void waiting(Attempt attempt, LongUnaryOperator waited, long now) {
    attempt.node().longest.note(waited, now);
  }

  /** Returns the longest that the last peers to answer well have lately kept a call waiting. */
  public long peersLongestWait(Attempt attempt, long now) {
    return Math.max(longestWait(last, attempt, now), longestWait(lastButOne, attempt, now));
  }

  private static long longestWait(@Nullable NodeAnswers peer, Attempt attempt, long now) {
    return peer == null || peer.equals(attempt.node()) ? 0 : peer.longest.millis(now);
  }

  private @Nullable NodeAnswers peerOf(NodeAnswers node) {
    NodeAnswers latest = last;
    NodeAnswers peer = node.equals(latest) ? lastButOne : latest;
    return node.equals(peer) ? null : peer;
  }

  /** Takes a new membership. */
  public void follow(Membership membership) {
    nodes.follow(membership);
  }

  /** Forgets every answer. */
  public void reset() {
    nodes.clear();
    outage.end();
    last = null;
    lastButOne = null;
  }
}
