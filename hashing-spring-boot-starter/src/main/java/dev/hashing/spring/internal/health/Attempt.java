package dev.hashing.spring.internal.health;

import dev.hashing.spring.internal.config.HashingProperties;
import dev.hashing.spring.internal.membership.Membership;

/**
 * What is known of a call when it starts.
 *
 * @param fleet the nodes that it was chosen among
 * @param key a hash of its key, or {@link Health#NO_KEY}
 * @param serial its place among the service's calls, in the order of their starts
 * @param peerAnswered the serial of the latest call that another node had answered well by then, or
 *     0
 * @param yardstick the pace of that node, or if there is none, of all the calls that had none
 * @param outOfReach whether the node's last call had failed to reach it
 * @param trial whether it decides if an ejected node comes back
 */
record Attempt(
    NodeHealth node,
    Membership fleet,
    long key,
    boolean retry,
    long serial,
    long peerAnswered,
    Pace yardstick,
    long startedAt,
    boolean outOfReach,
    boolean trial) {

  HashingProperties.Ejection settings() {
    return fleet.settings().properties().ejection();
  }

  /** Returns whether a peer took a call after that one, and answered it well before this one. */
  boolean peerWasWellSince(long earlierSerial) {
    return peerAnswered > earlierSerial;
  }
}
