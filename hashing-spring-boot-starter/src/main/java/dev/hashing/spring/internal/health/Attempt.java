package dev.hashing.spring.internal.health;

import dev.hashing.spring.internal.config.HashingProperties;
import dev.hashing.spring.internal.membership.Membership;

/**
 * What is known of a call when it starts.
 *
 * @param fleet the nodes that it was chosen among
 * @param trial whether it decides if an ejected node comes back
 */
record Attempt(NodeHealth node, Membership fleet, long startedAt, boolean trial) {
  HashingProperties.Service settings() {
    return fleet.settings().properties();
  }
}
