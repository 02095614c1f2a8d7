package dev.hashing.spring.internal.health;

import dev.hashing.spring.internal.health.evidence.Cause;
import dev.hashing.spring.internal.health.outlier.Outliers;
import dev.hashing.spring.internal.health.reachability.Reachability;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** A live view of one node: its load, and whether it is out. */
public final class NodeHealth {
  private final String id;
  private final Load load;
  private final Reachability reachability;
  private final Outliers outliers;
  private volatile boolean failedLast;

  NodeHealth(String id, Load load, Reachability reachability, Outliers outliers) {
    this.id = id;
    this.load = load;
    this.reachability = reachability;
    this.outliers = outliers;
  }

  /** Returns how many calls to the node have not ended. */
  public int inFlight() {
    return load.get();
  }

  /** Returns whether the node is unreachable or ejected, even if its trial is due. */
  public boolean isOut() {
    return reachability.isOut(id) || outliers.isOut(id);
  }

  /** Returns when its trial is due, or null if it is not out. */
  public @Nullable Instant trialAt() {
    Instant unreachable = reachability.trialAt(id);
    return unreachable != null ? unreachable : outliers.trialAt(id);
  }

  /** Returns why it is out, or null if it is not. */
  public @Nullable Cause cause() {
    return reachability.isOut(id) ? Reachability.CAUSE : outliers.cause(id);
  }

  /** Returns how often it has been taken out. */
  public long ejections() {
    return reachability.count(id) + outliers.count(id);
  }

  /** Returns whether its latest call failed. One that is reachable again starts afresh. */
  public boolean failedLast() {
    return failedLast;
  }

  void noteLatest(boolean failed) {
    failedLast = failed;
  }

  Load load() {
    return load;
  }
}
