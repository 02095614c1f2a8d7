package dev.hashing.spring.internal.membership;

import dev.hashing.Node;
import dev.hashing.Placement;
import dev.hashing.Strategy;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Builds placements, and keeps the last few, so that lists that alternate or flap build nothing.
 */
final class PlacementCache {

  private static final int KEPT = 3;

  /**
   * A placement.
   *
   * @param refusal why the configured strategy would not take these nodes, if it is rendezvous's
   */
  record Built(String strategy, Placement placement, @Nullable String refusal) {}

  private final Deque<Built> recent = new ArrayDeque<>();
  private final AtomicLong builds = new AtomicLong();
  private final AtomicLong buildNanos = new AtomicLong();

  synchronized Built place(Strategy strategy, Listing listing) {
    List<Node> nodes =
        listing.members().values().stream()
            .map(Member::node)
            .sorted(Comparator.comparing(Node::id))
            .toList();
    Built built =
        recent.stream()
            .filter(
                known ->
                    known.strategy().equals(strategy.name())
                        && known.placement().nodes().equals(nodes))
            .findFirst()
            .orElseGet(() -> build(strategy, nodes));
    recent.remove(built);
    recent.addFirst(built);
    if (recent.size() > KEPT) {
      recent.removeLast();
    }
    return built;
  }

  private Built build(Strategy strategy, List<Node> nodes) {
    long start = System.nanoTime();
    Built built;
    try {
      built = new Built(strategy.name(), strategy.place(nodes), null);
    } catch (IllegalArgumentException tooManyPoints) {
      built =
          new Built(
              strategy.name(), Strategy.rendezvous().place(nodes), tooManyPoints.getMessage());
    }
    builds.incrementAndGet();
    buildNanos.addAndGet(System.nanoTime() - start);
    return built;
  }

  long builds() {
    return builds.get();
  }

  long buildNanos() {
    return buildNanos.get();
  }
}
