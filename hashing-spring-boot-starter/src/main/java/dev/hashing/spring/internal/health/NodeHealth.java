package dev.hashing.spring.internal.health;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** What this process has seen of one node. Each part keeps its own state. */
public final class NodeHealth {
  private final String id;
  private final Load load = new Load();
  private final Streak failures = new Streak();
  private final Ejection ejection = new Ejection();

  NodeHealth(String id) {
    this.id = id;
  }

  public String id() {
    return id;
  }

  /** Returns how many calls to the node have not ended. */
  public int inFlight() {
    return load.get();
  }

  /** Returns whether the node is out, even if its trial is due. */
  public boolean isEjected() {
    return ejection.isOut();
  }

  /** Returns when its trial is due, or null if it is not ejected. */
  public @Nullable Instant ejectedUntil() {
    return ejection.until();
  }

  /** Returns how often it has been ejected. */
  public long ejections() {
    return ejection.count();
  }

  Load load() {
    return load;
  }

  Streak failures() {
    return failures;
  }

  Ejection ejection() {
    return ejection;
  }
}
