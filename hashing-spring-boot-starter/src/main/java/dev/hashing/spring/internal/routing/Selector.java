package dev.hashing.spring.internal.routing;

import static java.util.Objects.requireNonNull;

import dev.hashing.Node;
import java.util.Arrays;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Applies the policies along a preference order. */
final class Selector {
  private static final Skip[] GRAVEST_FIRST = Skip.values();

  private final Policy[] policies;

  /** Takes a policy for each reason. */
  Selector(Map<Skip, Policy> policies) {
    this.policies = Arrays.stream(GRAVEST_FIRST).map(policies::get).toArray(Policy[]::new);
  }

  /**
   * Returns the first node within reach that no policy skips. If there is none, it returns the
   * first with the mildest reason against it, so a request always has a node to try.
   *
   * @param omitted how many preferred nodes the order leaves out
   */
  Route walk(Iterator<Node> order, Pick pick, int omitted) {
    Node node = order.next();
    Skip skip = gravest(node, pick);
    return skip == null
        ? new Route(node, Map.of(), null)
        : walkOn(node, skip, order, pick, new Reach(pick, omitted));
  }

  private Route walkOn(Node first, Skip against, Iterator<Node> order, Pick pick, Reach reach) {
    Map<String, Skip> skipped = new LinkedHashMap<>();
    Node fallback = null;
    Skip mildest = Skip.FILTERED;
    Node overloaded = null;
    Node node = first;
    for (Skip skip = against; skip != null; skip = gravest(node, pick)) {
      skipped.put(node.id(), skip);
      if (skip != Skip.FILTERED && reach.take(node)) {
        if (skip.compareTo(mildest) > 0) {
          fallback = node;
          mildest = skip;
        }
        if (skip == Skip.OVERLOADED && overloaded == null) {
          overloaded = node;
        }
      }
      if (!reach.mayBetter(mildest)) {
        // Old streams can keep every warm node at its bound, which must not flood a cold one.
        if (mildest == Skip.WARMING && overloaded != null) {
          return new Route(overloaded, before(overloaded, skipped), Skip.OVERLOADED);
        }
        return new Route(requireNonNull(fallback), before(fallback, skipped), mildest);
      }
      node = order.next();
    }
    return new Route(node, skipped, null);
  }

  @Nullable Skip gravest(Node node, Pick pick) {
    for (int i = 0; i < policies.length; i++) {
      if (policies[i].skips(node, pick)) {
        return GRAVEST_FIRST[i];
      }
    }
    return null;
  }

  private static Map<String, Skip> before(Node node, Map<String, Skip> skipped) {
    Map<String, Skip> before = new LinkedHashMap<>();
    skipped.entrySet().stream()
        .takeWhile(entry -> !entry.getKey().equals(node.id()))
        .forEach(entry -> before.put(entry.getKey(), entry.getValue()));
    return before;
  }
}
