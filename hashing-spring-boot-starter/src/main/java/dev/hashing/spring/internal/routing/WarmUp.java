package dev.hashing.spring.internal.routing;

import com.dynatrace.hash4j.hashing.Hasher64;
import com.dynatrace.hash4j.hashing.Hashing;
import dev.hashing.Node;
import dev.hashing.spring.internal.membership.Membership;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Hands a new node its keys gradually. Each key has a fixed turn between 0 and 1, and moves when
 * that much of the warm-up has passed, so it moves once and never back.
 */
final class WarmUp implements Policy {

  /** Seeded, so that a key's turn has nothing to do with its place. */
  private static final Hasher64 TURNS = Hashing.xxh3_64(0x7761726D);

  private final InstantSource clock;

  WarmUp(InstantSource clock) {
    this.clock = clock;
  }

  @Override
  public Skip reason() {
    return Skip.WARMING;
  }

  @Override
  public boolean skips(Node node, NodeState state, Pick pick) {
    long joinedAt = state.joinedAt;
    Duration warmUp = pick.settings().warmUp();
    if (joinedAt == NodeState.NEVER || warmUp == null) {
      return false;
    }
    long elapsed = clock.millis() - joinedAt;
    if (elapsed >= warmUp.toMillis()) {
      return false;
    }
    double turn = (double) (TURNS.hashBytesToLong(pick.key()) >>> 11) * 0x1p-53;
    return turn * (double) warmUp.toMillis() >= (double) elapsed;
  }

  /** Starts the warm-up of a node that requests reach before it is a member. */
  void sighted(NodeState state) {
    state.joinedAt = clock.millis();
    state.sightedEarly = true;
  }

  /** Returns when the node will be warm, or null if it is. */
  @Nullable Instant end(NodeState state, Membership membership) {
    long joinedAt = state.joinedAt;
    Duration warmUp = membership.settings().properties().warmUp();
    if (joinedAt == NodeState.NEVER
        || warmUp == null
        || clock.millis() - joinedAt >= warmUp.toMillis()) {
      return null;
    }
    return Instant.ofEpochMilli(joinedAt).plus(warmUp);
  }

  /**
   * Starts the warm-up of the nodes that joined or stopped being drained. If no node stays, as at
   * the start or after a discovery outage, there is none to take keys over from, and all are warm.
   */
  void changed(@Nullable Membership before, Membership after, NodeStates states) {
    Set<String> earlier =
        before == null
            ? Set.of()
            : before.weighted().stream().map(Node::id).collect(Collectors.toSet());
    boolean ramps =
        after.settings().properties().warmUp() != null
            && after.weighted().stream().anyMatch(node -> earlier.contains(node.id()));
    for (Node node : after.weighted()) {
      NodeState state = states.of(node.id());
      if (!earlier.contains(node.id())) {
        state.joinedAt =
            !ramps ? NodeState.NEVER : state.sightedEarly ? state.joinedAt : clock.millis();
        state.sightedEarly = false;
      } else if (before != null && end(state, before) == null) {
        state.joinedAt = NodeState.NEVER; // a longer warm-up must not make a warm node cold
      }
    }
  }
}
