package dev.hashing.spring.internal.routing;

import dev.hashing.Node;

/** Sends each attempt of a request to a node that it has not tried. */
final class DistinctRetries implements Policy {

  @Override
  public Skip reason() {
    return Skip.TRIED;
  }

  @Override
  public boolean skips(Node node, NodeState state, Pick pick) {
    return pick.attempts() != null && pick.attempts().includes(node.id());
  }
}
