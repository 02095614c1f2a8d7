package dev.hashing.spring.internal.routing;

import dev.hashing.Node;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Applies the policies along a preference order. */
final class Selector {

  /** In the order of {@link Skip}, so that the first to object has the gravest reason. */
  private final Policy[] policies;

  private final NodeStates states;

  Selector(NodeStates states, Policy... policies) {
    this.states = states;
    this.policies = policies;
  }

  /** Returns the reason to pass over the node, or null if there is none. */
  @Nullable Skip skip(Node node, NodeState state, Pick pick) {
    if (pick.offer().isFiltered() && pick.offer().instance(node.id()) == null) {
      return Skip.FILTERED;
    }
    for (Policy policy : policies) {
      if (policy.skips(node, state, pick)) {
        return policy.reason();
      }
    }
    return null;
  }

  /**
   * Returns the first node that no policy skips. If there is none, it returns the first with the
   * mildest reason against it, so a request always has a node to try.
   */
  Route walk(Iterator<Node> order, Pick pick) {
    Map<String, Skip> skipped = new LinkedHashMap<>();
    Node fallback = null;
    Skip mildest = Skip.FILTERED;
    while (order.hasNext()) {
      Node node = order.next();
      Skip skip = skip(node, states.of(node.id()), pick);
      if (skip == null) {
        return new Route(node, skipped, null);
      }
      skipped.put(node.id(), skip);
      if (skip.compareTo(mildest) > 0
          || (skip == Skip.WARMING && fallback != null && isWarmer(node, fallback))) {
        fallback = node;
        mildest = skip;
      }
    }
    String chosen = fallback == null ? null : fallback.id();
    Map<String, Skip> before = new LinkedHashMap<>();
    skipped.entrySet().stream()
        .takeWhile(entry -> !entry.getKey().equals(chosen))
        .forEach(entry -> before.put(entry.getKey(), entry.getValue()));
    return new Route(fallback, before, mildest);
  }

  /** Keys wait on the node that joined first; on a later one they would move twice. */
  private boolean isWarmer(Node node, Node than) {
    return states.of(node.id()).joinedAt < states.of(than.id()).joinedAt;
  }
}
