package dev.hashing.spring.internal.membership;

import dev.hashing.spring.internal.config.ServiceSettings;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.ServiceInstance;

/**
 * The instances that a supplier offered to a request, and the membership that orders them. A node
 * that the supplier filtered out stays in the placement and is skipped, like any other.
 */
public final class Offer {

  /** How long an offer is believed without a look at the whole list, or at its contents. */
  private static final long TRUST_MILLIS = 1000;

  /** What was read from one entry. Instances are mutable, and registries' equals ignore weights. */
  private record Facts(
      ServiceInstance instance,
      @Nullable String host,
      int port,
      @Nullable String id,
      @Nullable String weight) {
    static Facts of(ServiceInstance instance, ServiceSettings settings) {
      return new Facts(
          instance,
          instance.getHost(),
          instance.getPort(),
          Listing.idText(instance, settings.nodeIds()),
          Listing.weightText(instance, settings));
    }

    @SuppressWarnings("ReferenceEquality")
    boolean describe(ServiceInstance other, ServiceSettings settings) {
      return other == instance
          && other.getPort() == port
          && Objects.equals(other.getHost(), host)
          && Objects.equals(Listing.idText(other, settings.nodeIds()), id)
          && Objects.equals(Listing.weightText(other, settings), weight);
    }
  }

  /** A list as it was when first seen, before anything could change it. */
  record Snapshot(List<ServiceInstance> list, List<Facts> facts, Listing listing) {
    static Snapshot of(List<ServiceInstance> list, ServiceSettings settings) {
      List<ServiceInstance> copy = new ArrayList<>(list);
      List<Facts> facts = copy.stream().map(instance -> Facts.of(instance, settings)).toList();
      return new Snapshot(list, facts, Listing.of(copy, settings));
    }
  }

  private final Membership membership;
  private final Map<String, ServiceInstance> instances;
  private final List<Facts> facts;
  private final boolean whole;
  private final long madeAt;
  private volatile List<ServiceInstance> list;
  private volatile long checkedAt;

  /**
   * Makes an offer.
   *
   * @param whole whether it is all of the current membership. If not, it lapses soon, since only
   *     the whole list can tell a node that is filtered out from one that has left.
   */
  Offer(Membership membership, Snapshot snapshot, boolean whole, long now) {
    this.membership = membership;
    this.instances = snapshot.listing().instances();
    this.facts = snapshot.facts();
    this.list = snapshot.list();
    this.whole = whole;
    this.madeAt = now;
    this.checkedAt = now;
  }

  public Membership membership() {
    return membership;
  }

  /** Returns the node's instance, or null if it is not on offer. */
  public @Nullable ServiceInstance instance(String id) {
    return instances.get(id);
  }

  public boolean isEmpty() {
    return instances.isEmpty();
  }

  /** Returns whether any node of the membership is missing. */
  public boolean isFiltered() {
    return instances.size() < membership.placement().nodes().size();
  }

  /** Returns whether this is a whole offer, made from this very list object. */
  @SuppressWarnings("ReferenceEquality")
  boolean isWholeOf(List<?> candidate, ServiceSettings settings) {
    return whole && candidate == list && settings == membership.settings();
  }

  /** Returns whether the candidate list is the one that this offer was made from, unchanged. */
  @SuppressWarnings("ReferenceEquality")
  boolean matches(List<ServiceInstance> candidate, ServiceSettings settings, long now) {
    if (settings != membership.settings()
        || candidate.size() != facts.size()
        || (!whole && now - madeAt >= TRUST_MILLIS)) {
      return false;
    }
    if (candidate == list && now - checkedAt < TRUST_MILLIS) {
      return true;
    }
    int index = 0;
    for (ServiceInstance instance : candidate) {
      if (index == facts.size() || !facts.get(index++).describe(instance, settings)) {
        return false;
      }
    }
    list = candidate;
    checkedAt = now;
    return true;
  }
}
