package dev.hashing.spring;

import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.context.ApplicationEvent;

/**
 * Published when a service's nodes, weights or strategy change, though not when they are first
 * seen. A change is seen at the next request, refresh, endpoint read or question about a key's
 * owner. The events of one service arrive in order, on a background thread.
 */
public final class PlacementChangedEvent extends ApplicationEvent {

  private static final long serialVersionUID = 1;

  /**
   * A key's change of owner.
   *
   * @param from the id of the node that owned it, or null if no node had a weight
   * @param to the id of the node that owns it now, or null if no node has a weight
   */
  public record Move(@Nullable String from, @Nullable String to) {}

  private final String fingerprint;
  private final String[] joined;
  private final String[] left;
  private final double movedFraction;

  private final transient @Nullable Function<String, Optional<Move>> moves;

  /** Makes an event that cannot tell which keys moved. Its source is the name of the service. */
  public PlacementChangedEvent(
      String service,
      String fingerprint,
      List<String> joined,
      List<String> left,
      double movedFraction) {
    this(service, fingerprint, joined, left, movedFraction, null);
  }

  /**
   * Makes an event. Its source is the name of the service.
   *
   * @param moves answers {@link #moveOf}, or is null if that is not known
   */
  public PlacementChangedEvent(
      String service,
      String fingerprint,
      List<String> joined,
      List<String> left,
      double movedFraction,
      @Nullable Function<String, Optional<Move>> moves) {
    super(service);
    this.moves = moves;
    this.fingerprint = fingerprint;
    this.joined = joined.toArray(String[]::new);
    this.left = left.toArray(String[]::new);
    this.movedFraction = movedFraction;
  }

  /** Returns the name of the service, in lower case. */
  public String getService() {
    return (String) getSource();
  }

  /** Returns the fingerprint of the new placement. */
  public String getFingerprint() {
    return fingerprint;
  }

  /** Returns the ids of the nodes that were not listed before. */
  public List<String> getJoined() {
    return List.of(joined);
  }

  /** Returns the ids of the nodes that are no longer listed. */
  public List<String> getLeft() {
    return List.of(left);
  }

  /** Returns the fraction of keys that changed owner: 1 if there was or is no owner at all. */
  public double getMovedFraction() {
    return movedFraction;
  }

  /** Returns whether this change gave the key another owner, as {@link #moveOf} tells. */
  public boolean moved(String key) {
    return moveOf(key).isPresent();
  }

  /**
   * Returns from which node to which this change moved the key, or nothing if it stayed. Later
   * changes do not alter the answer.
   *
   * @throws IllegalStateException if the event was made without its moves, or was deserialised
   */
  public Optional<Move> moveOf(String key) {
    if (moves == null) {
      throw new IllegalStateException(
          "This event cannot tell which keys moved: it was made without its moves, or was deserialised");
    }
    return moves.apply(key);
  }
}
