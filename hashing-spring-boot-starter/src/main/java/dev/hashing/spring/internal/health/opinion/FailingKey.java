package dev.hashing.spring.internal.health.opinion;

import dev.hashing.spring.internal.health.evidence.Attempt;
import dev.hashing.spring.internal.health.evidence.Backoff;
import dev.hashing.spring.internal.health.evidence.NodeAnswers;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One key that has failed: its present run of failures, and the nodes that it has left. */
final class FailingKey {
  /** A key that has failed on this many nodes is itself at fault. */
  private static final int MOST_NODES = 3;

  /** How many times as long a run must be while no other node is seen to be well. */
  private static final int IN_AN_OUTAGE = 3;

  /**
   * What a failure shows.
   *
   * @param ofTheRequest whether it is put down to the request, if the node answers other keys
   * @param unanswered whether no node was answering at the time
   * @param streak a number that two failures share unless another node failed between them
   */
  record Failure(Attempt attempt, boolean ofTheRequest, boolean unanswered, long streak) {}

  /**
   * A node that the key has left.
   *
   * @param wellAfter if the node answered no key at all, any good call after this serial ends that
   */
  private record Left(NodeAnswers node, boolean inZone, long wellAfter) {
    boolean holds(String id) {
      return node.id().equals(id) && node.lastGoodKey() <= wellAfter;
    }
  }

  final long key;

  private @Nullable Failure first;
  private int failures;

  private volatile List<Left> left = List.of();
  private volatile long awayUntil = Long.MIN_VALUE;
  private volatile long askingUntil = Long.MIN_VALUE;
  private volatile long blamedUntil = Long.MIN_VALUE;

  /** The calls up to this serial were under way when the key last moved. */
  private long movedAfter;

  private volatile boolean answeredSinceMove;
  private int repeats;

  FailingKey(long key) {
    this.key = key;
  }

  /** Returns whether it has moved, or been blamed, and its time is not up. */
  boolean isSettled(long now) {
    return now < awayUntil || now < blamedUntil;
  }

  /** A key that is seldom used must still get its second opinion, so that waits for it a while. */
  private boolean isAway(long now) {
    return now < (answeredSinceMove ? awayUntil : askingUntil);
  }

  /** Returns whether the key passes this node over. The last opinion is from outside its zone. */
  boolean avoids(String id, boolean inZone, long now) {
    if (!isAway(now)) {
      return false;
    }
    int leftInZone = 0;
    for (Left node : left) {
      if (node.holds(id)) {
        return true;
      }
      leftInZone += node.inZone() && node.holds(node.node().id()) ? 1 : 0;
    }
    return inZone && leftInZone == MOST_NODES - 1;
  }

  synchronized boolean failsBesides(String id, long now) {
    if (first != null) {
      return !first.attempt().id().equals(id);
    }
    return now < blamedUntil || (!answeredSinceMove && !left.isEmpty() && !hasLeft(id));
  }

  /** Takes a good answer, and returns whether the key can be forgotten. */
  synchronized boolean good(Attempt attempt) {
    if (attempt.serial() <= movedAfter) {
      return false;
    }
    // The end of an older stream says nothing of the failures since.
    if (first != null
        && first.attempt().id().equals(attempt.id())
        && attempt.serial() > first.attempt().serial()) {
      first = null;
    }
    answeredSinceMove = true;
    return left.isEmpty() ? first == null : left.get(0).node().id().equals(attempt.id());
  }

  /** Takes a failure, and moves the key on if there have been enough. */
  synchronized void bad(Failure failure, long latestSerial, long now) {
    Attempt attempt = failure.attempt();
    boolean hadNoChoice = avoids(attempt.id(), attempt.target().isInZone(), now);
    boolean sameRun = first != null && first.attempt().id().equals(attempt.id());
    // A retry's failure on the next node must not break the run on the first.
    if (now < blamedUntil
        || attempt.serial() <= movedAfter
        || hadNoChoice
        || (attempt.retry() && !sameRun && first != null)) {
      return;
    }
    // A failed trial has already sent the key on, with all the others of its node.
    if (first == null
        || !sameRun
        || attempt.trial()
        || (failure.ofTheRequest() && answersOthers(first))) {
      first = failure;
      failures = 0;
    }
    if (++failures >= needed(first, failure, now)) {
      move(first, now);
      movedAfter = latestSerial;
      first = null;
    }
  }

  private static boolean answersOthers(Failure since) {
    return since.attempt().node().lastGoodKey() > since.attempt().serial();
  }

  private long needed(Failure since, Failure failure, long now) {
    Attempt attempt = failure.attempt();
    boolean asking = isAway(now) && !answeredSinceMove && !hasLeft(attempt.id());
    if (asking || relapseOn(attempt.id()) != null) {
      // One error elsewhere may be chance, so the only other node is asked twice.
      return asking && mostNodes(attempt) < MOST_NODES ? 2 : 1;
    }
    boolean othersFail = failure.unanswered() || failure.streak() != since.streak();
    boolean outage = othersFail && !attempt.peerWasWellSince(since.attempt().serial());
    return (long) attempt.settings().failures() * (outage ? IN_AN_OUTAGE : 1);
  }

  /**
   * Returns this node if the key has left it, did better elsewhere, and has not seen it recover.
   */
  private @Nullable Left relapseOn(String id) {
    return answeredSinceMove
        ? left.stream().filter(node -> node.holds(id)).findAny().orElse(null)
        : null;
  }

  private boolean hasLeft(String id) {
    return left.stream().anyMatch(node -> node.node().id().equals(id));
  }

  private static int mostNodes(Attempt attempt) {
    int reach =
        Objects.requireNonNullElse(attempt.target().settings().maxNodesPerKey(), MOST_NODES);
    return Math.min(MOST_NODES, Math.min(attempt.target().nodes(), reach));
  }

  private void move(Failure since, long now) {
    Attempt attempt = since.attempt();
    // One failure at a return is too short a run to show whether the node answers other keys.
    Left relapse = relapseOn(attempt.id());
    Left node =
        relapse != null
            ? relapse
            : new Left(
                attempt.node(),
                attempt.target().isInZone(),
                answersOthers(since) ? Long.MAX_VALUE : attempt.serial());
    if (!isAway(now) || hasLeft(attempt.id())) {
      repeats = relapse != null ? repeats + 1 : 0;
      awayUntil = now + Backoff.millis(attempt.settings(), repeats);
      left = List.of();
    }
    left = Stream.concat(left.stream(), Stream.of(node)).toList();
    askingUntil = now + attempt.settings().maxTime().toMillis();
    answeredSinceMove = false;
    if (left.size() >= mostNodes(attempt)) {
      left = List.of();
      awayUntil = Long.MIN_VALUE;
      askingUntil = Long.MIN_VALUE;
      blamedUntil = now + attempt.settings().time().toMillis();
    }
  }
}
