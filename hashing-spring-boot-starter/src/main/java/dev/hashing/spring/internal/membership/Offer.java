package dev.hashing.spring.internal.membership;

import dev.hashing.spring.internal.config.ServiceSettings;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.ServiceInstance;

/**
 * The instances that a supplier offered to a request, and the membership that orders them. A node
 * that the supplier filtered out stays in the placement and is skipped, like any other.
 */
public final class Offer {
  private final Membership membership;
  private final Snapshot snapshot;
  private final Map<String, ServiceInstance> instances;
  private final boolean whole;
  private final int weightedCount;
  private final int preferredCount;
  private final long lapsesAt;

  /** Makes the offer of a whole list. */
  Offer(Membership membership, Snapshot snapshot) {
    this(membership, snapshot, true, Long.MAX_VALUE);
  }

  /** Makes an offer that later requests with the same list may share, until it lapses. */
  Offer(Membership membership, Snapshot snapshot, boolean whole, long lapsesAt) {
    this.whole = whole;
    this.membership = membership;
    this.snapshot = snapshot;
    this.instances = snapshot.listing().instances();
    List<Member> weighted =
        snapshot.listing().members().values().stream()
            .filter(member -> member.node().weight() > 0)
            .toList();
    this.weightedCount = weighted.size();
    this.preferredCount = (int) weighted.stream().filter(Member::preferred).count();
    this.lapsesAt = Math.min(lapsesAt, membership.lapsesAt());
  }

  public Membership membership() {
    return membership;
  }

  /** Returns the node's instance, or null if it is not on offer. */
  public @Nullable ServiceInstance instance(String id) {
    return instances.get(id);
  }

  Collection<ServiceInstance> instances() {
    return instances.values();
  }

  public boolean isEmpty() {
    return instances.isEmpty();
  }

  /** Returns whether there are nodes on offer, and every one has weight 0. */
  public boolean isDrained() {
    return weightedCount == 0 && !isEmpty();
  }

  /** Returns how many nodes on offer are not drained. */
  public int weightedCount() {
    return weightedCount;
  }

  /** Returns how many of those are in use. */
  public int inUseCount() {
    return preferredCount == 0 ? weightedCount : preferredCount;
  }

  /** Returns whether the node is preferred, or no preferred node is to be had. */
  public boolean isInUse(String id) {
    return preferredCount == 0 || membership.isPreferred(id);
  }

  /** Returns whether these are all the nodes that the service's requests can reach. */
  public boolean isWhole() {
    return whole;
  }

  /** Returns whether the supplier kept this node of the membership from the request. */
  public boolean hides(String id) {
    return !whole && !instances.containsKey(id);
  }

  /** Returns whether this offer serves for the list. */
  @SuppressWarnings("ReferenceEquality")
  boolean matches(List<ServiceInstance> list, ServiceSettings settings, long now) {
    return settings == membership.settings() && now < lapsesAt && snapshot.matches(list, now);
  }
}
