package dev.hashing.spring.internal.health.evidence;

import dev.hashing.spring.internal.config.HashingProperties;
import dev.hashing.spring.internal.membership.Member;
import dev.hashing.spring.internal.membership.Membership;
import org.jspecify.annotations.Nullable;

/**
 * All that a call keeps of the membership that it was chosen from. An open stream that kept the
 * membership itself would keep its placement too.
 *
 * @param member the call's node, or null if that is no member
 * @param nodes how many nodes have weight
 * @param zone how many of those {@code prefer} keeps the keys on, or 0 if it leaves none out
 */
public record Target(
    @Nullable Member member, HashingProperties.Service settings, int nodes, int zone) {

  public static Target of(@Nullable Member member, Membership fleet) {
    return new Target(
        member,
        fleet.settings().properties(),
        fleet.weighted().size(),
        fleet.prefersSome() ? fleet.inUse().size() : 0);
  }

  public boolean isPreferred() {
    return member != null && member.preferred();
  }

  /** Returns whether the node is preferred, and there are others to turn to. */
  public boolean isInZone() {
    return zone > 0 && isPreferred();
  }
}
