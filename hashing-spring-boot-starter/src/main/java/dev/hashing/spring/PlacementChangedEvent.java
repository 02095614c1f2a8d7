package dev.hashing.spring;

import java.util.List;
import org.springframework.context.ApplicationEvent;

/**
 * Published when a service's nodes, weights or strategy change, though not when they are first
 * seen. A change is seen at the next request, refresh or endpoint read. The events of one service
 * arrive in order, on a background thread.
 */
public final class PlacementChangedEvent extends ApplicationEvent {

  private static final long serialVersionUID = 1;

  private final String fingerprint;
  private final String[] joined;
  private final String[] left;
  private final double movedFraction;

  /** Makes an event. Its source is the name of the service. */
  public PlacementChangedEvent(
      String service,
      String fingerprint,
      List<String> joined,
      List<String> left,
      double movedFraction) {
    super(service);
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
}
