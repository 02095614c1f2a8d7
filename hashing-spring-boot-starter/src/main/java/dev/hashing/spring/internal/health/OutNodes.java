package dev.hashing.spring.internal.health;

import dev.hashing.spring.internal.membership.Membership;
import java.util.HashSet;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Sums up the nodes that are out once for each change, so that no request has to. */
final class OutNodes {
  /**
   * The weighted members that are out.
   *
   * @param inUse how many of them are among the nodes in use
   */
  record Sums(Membership fleet, int inUse, double preferredWeight, double otherWeight) {}

  private final Set<String> ids = new HashSet<>();
  private volatile @Nullable Sums sums;

  synchronized void set(String id, boolean out) {
    if (out ? ids.add(id) : ids.remove(id)) {
      sums = null;
    }
  }

  /** Forgets the last membership, and the nodes that are no longer known. */
  synchronized void keepOnly(Predicate<String> known) {
    ids.removeIf(known.negate());
    sums = null;
  }

  @SuppressWarnings("ReferenceEquality")
  Sums in(Membership fleet) {
    Sums known = sums;
    return known != null && known.fleet() == fleet ? known : addUp(fleet);
  }

  private synchronized Sums addUp(Membership fleet) {
    int inUse = 0;
    double preferredWeight = 0;
    double otherWeight = 0;
    for (String id : ids) {
      if (fleet.isWeighted(id)) {
        double weight = fleet.member(id).node().weight();
        boolean preferred = fleet.isPreferred(id);
        inUse += preferred || !fleet.prefersSome() ? 1 : 0;
        preferredWeight += preferred ? weight : 0;
        otherWeight += preferred ? 0 : weight;
      }
    }
    Sums added = new Sums(fleet, inUse, preferredWeight, otherWeight);
    sums = added;
    return added;
  }
}
