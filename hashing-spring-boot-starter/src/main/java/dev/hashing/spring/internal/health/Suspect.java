package dev.hashing.spring.internal.health;

import java.util.Set;
import java.util.concurrent.CopyOnWriteArraySet;
import org.jspecify.annotations.Nullable;

/** One key that has failed, and how far its second opinion has come. It is its own lock. */
final class Suspect {
  enum Stage {
    /** Its failures in a row on its node are being counted. */
    COUNTING,
    /** It goes to other nodes, to learn whose fault they were. */
    ASKING,
    /** Another node answers it, and its own answers the other keys, so it alone stays away. */
    AWAY,
    /** It fails everywhere, so it stays with its own node. */
    BLAMED,
    /** Its own node has answered it well. */
    CLEARED
  }

  private final Attempt first;
  private final boolean relapsed;
  private final Set<NodeHealth> others = new CopyOnWriteArraySet<>();
  private volatile Stage stage = Stage.COUNTING;
  private volatile long until = Long.MAX_VALUE;
  private int streak;
  private long shortestSlowWait = Long.MAX_VALUE;
  private boolean alone;

  /** If its node was answering nothing, any good answer after this serial brings the key back. */
  private volatile long silentAfter = Long.MAX_VALUE;

  private boolean answeredElsewhereBefore;

  /** Takes the first failure, and what was known of the key before it. */
  Suspect(Attempt first, @Nullable Suspect earlier, long now) {
    this.first = first;
    this.relapsed = earlier != null && earlier.isAt(Stage.CLEARED, now);
    if (earlier != null && earlier.stage != Stage.CLEARED && !earlier.isOf(first.node())) {
      others.add(earlier.first.node());
    }
  }

  Attempt first() {
    return first;
  }

  boolean isOf(NodeHealth node) {
    return first.node().equals(node);
  }

  boolean isAt(Stage wanted, long now) {
    return stage == wanted && now < until;
  }

  /** Returns whether the key's last answers were bad, and not too long ago to matter. */
  boolean isOpen(long now) {
    return stage != Stage.CLEARED && now < until;
  }

  boolean isBeingDealtWith(long now) {
    return isMoved(now) || isAt(Stage.BLAMED, now);
  }

  boolean isMoved(long now) {
    return isAt(Stage.ASKING, now) || isAt(Stage.AWAY, now);
  }

  boolean avoids(NodeHealth node, long now) {
    return isMoved(now) && !hasNodeRecovered() && (isOf(node) || others.contains(node));
  }

  private boolean hasNodeRecovered() {
    return first.node().lastGood() > silentAfter;
  }

  /** Returns whether a failure on its own node counts, as it does again if the key came back. */
  boolean isCounting(Attempt attempt, long now) {
    boolean cameBack = hasNodeRecovered() && attempt.serial() > first.node().lastGood();
    return isAt(Stage.COUNTING, now) || (isMoved(now) && cameBack);
  }

  /** Returns whether some other node has failed the key since its last good answer. */
  boolean failsBesides(NodeHealth node) {
    return !isOf(node) || !others.isEmpty();
  }

  void enter(Stage next, long now) {
    stage = next;
    until = next == Stage.COUNTING ? Long.MAX_VALUE : now + first.settings().time().toMillis();
  }

  /**
   * Counts a failure on its own node, and returns the streak. A 500 is an answer about the key, and
   * so is a slow call that the node has overtaken with others.
   */
  int extend(Call call, Verdict verdict) {
    boolean overtaken =
        verdict == Verdict.SLOW && first.node().lastGood() > call.attempt().serial();
    streak = call.status() == 500 || overtaken ? 0 : Math.min(streak, Integer.MAX_VALUE - 1) + 1;
    if (verdict == Verdict.SLOW) {
      shortestSlowWait = Math.min(shortestSlowWait, call.waited());
    }
    return streak;
  }

  /**
   * Sends the key on.
   *
   * @param nodeFailsAlone false if its node's peers seem to be failing too
   */
  void ask(boolean nodeFailsAlone, long now) {
    long lastGood = first.node().lastGood();
    silentAfter = lastGood < first.serial() || !nodeFailsAlone ? lastGood : Long.MAX_VALUE;
    alone = nodeFailsAlone;
    others.clear();
    enter(Stage.ASKING, now);
  }

  /** Counts a failure on another node, and returns on how many there have been. */
  int failOn(NodeHealth other) {
    others.add(other);
    return others.size();
  }

  void answeredElsewhere() {
    if (stage == Stage.COUNTING) {
      others.clear();
    }
  }

  /** Returns whether another node took about as long as the wait that was called slow. */
  boolean isNoFaster(Call call) {
    return call.waited() > shortestSlowWait / 2;
  }

  /** After one good answer elsewhere the key returns, since its node may just have recovered. */
  void stayAwayOrReturn(long now) {
    enter(answeredElsewhereBefore && alone ? Stage.AWAY : Stage.COUNTING, now);
    answeredElsewhereBefore = true;
  }

  /**
   * Returns why its node should go. It returns null if the key comes and goes, the node answers
   * other keys, or an outage may just have ended.
   */
  @Nullable Cause cause() {
    if (relapsed || first.node().lastGood() > first.serial() || !alone) {
      return null;
    }
    boolean slow = shortestSlowWait != Long.MAX_VALUE;
    return new Cause(
        slow ? Verdict.SLOW : Verdict.FAILING,
        "1 key %s on it %d times in a row, and the next node answered that key well"
            .formatted(slow ? "was slow" : "failed", streak));
  }
}
