package dev.hashing.spring.internal.membership;

import dev.hashing.spring.internal.config.ServiceSettings;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.ServiceInstance;

/** A supplier's list as it was when first seen, before anything could change it. */
final class Snapshot {
  /** How long a list that has been compared in full is believed to be unchanged. */
  private static final long TRUST_MILLIS = 1000;

  /** Up to this size, even a trusted list is checked for instances that were swapped. */
  private static final int ALWAYS_CHECKED = 128;

  /** What was read from one entry. Instances are mutable, and registries' equals ignore weights. */
  private record Facts(
      @Nullable String host,
      int port,
      @Nullable String id,
      @Nullable String weight,
      boolean preferred) {
    static Facts of(ServiceInstance instance, ServiceSettings settings) {
      return new Facts(
          instance.getHost(),
          instance.getPort(),
          Listing.idText(instance, settings.nodeIds()),
          Listing.weightText(instance, settings),
          Listing.isPreferred(instance, settings));
    }
  }

  private final ServiceInstance[] entries;
  private final List<Facts> facts;
  private final Listing listing;
  private volatile List<ServiceInstance> trusted;
  private volatile long checkedAt;

  /**
   * Reads a list.
   *
   * @param known the instances of the last whole list
   */
  Snapshot(
      List<ServiceInstance> list,
      Collection<ServiceInstance> known,
      ServiceSettings settings,
      long now) {
    entries = list.toArray(new ServiceInstance[0]);
    facts = Arrays.stream(entries).map(instance -> Facts.of(instance, settings)).toList();
    listing = Listing.of(Registries.restore(Arrays.asList(entries), known, settings), settings);
    trusted = list;
    checkedAt = now;
  }

  Listing listing() {
    return listing;
  }

  /** Returns whether the list holds the very same instances, unchanged. */
  @SuppressWarnings("ReferenceEquality")
  boolean matches(List<ServiceInstance> list, long now) {
    if (list.size() != entries.length) {
      return false;
    }
    if (list == trusted && now - checkedAt < TRUST_MILLIS) {
      return entries.length > ALWAYS_CHECKED || hasSameEntries(list);
    }
    if (!hasSameEntries(list)) {
      return false;
    }
    for (int i = 0; i < entries.length; i++) {
      if (!facts.get(i).equals(Facts.of(entries[i], listing.settings()))) {
        checkedAt = now - TRUST_MILLIS;
        return false;
      }
    }
    trusted = list;
    checkedAt = now;
    return true;
  }

  @SuppressWarnings("ReferenceEquality")
  private boolean hasSameEntries(List<ServiceInstance> list) {
    Object[] others = list.toArray();
    int same = 0;
    while (same < others.length && same < entries.length && others[same] == entries[same]) {
      same++;
    }
    return same == entries.length && same == others.length;
  }
}
