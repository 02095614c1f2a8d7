package dev.hashing.spring.internal.membership;

import dev.hashing.Node;
import dev.hashing.Placement;
import dev.hashing.Strategy;
import dev.hashing.spring.internal.config.ServiceSettings;
import dev.hashing.spring.internal.config.StrategyKind;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/**
 * Builds placements, and keeps the last few, so that lists that alternate or flap build nothing.
 *
 * <p>A build of about a millisecond runs on the caller's thread, which keeps a request's
 * thread-locals. A larger one runs on the worker, once for all who wait. If a build fails in any
 * way, rendezvous serves instead, since it needs next to no memory.
 */
final class PlacementCache {
  private static final Log LOG = LogFactory.getLog(PlacementCache.class);
  private static final int KEPT = 6;
  private static final int CHEAP_NODES = 256;
  private static final int CHEAP_POINTS = 20_000;
  private static final long RETRY_MILLIS = Duration.ofMinutes(5).toMillis();

  /**
   * A placement.
   *
   * @param refusal why the configured strategy would not take these nodes, if it is rendezvous's
   * @param lapsesAt when to build it again, if that may go better
   */
  record Built(Placement placement, @Nullable String refusal, long lapsesAt) {}

  private record Build(String strategy, List<Node> nodes, CompletableFuture<Built> result) {
    boolean isSpent(long now) {
      return result.isCompletedExceptionally()
          || (result.isDone() && now >= result.join().lapsesAt());
    }
  }

  private final InstantSource clock;
  private final Executor worker;
  private final Deque<Build> recent = new ArrayDeque<>();
  private final AtomicLong builds = new AtomicLong();
  private final AtomicLong buildNanos = new AtomicLong();

  PlacementCache(InstantSource clock, Executor worker) {
    this.clock = clock;
    this.worker = worker;
  }

  synchronized CompletableFuture<Built> place(
      ServiceSettings settings, Collection<Member> members) {
    String strategy = settings.strategy().name();
    List<Node> nodes =
        members.stream().map(Member::node).sorted(Comparator.comparing(Node::id)).toList();
    recent.removeIf(known -> known.isSpent(clock.millis()));
    Build build =
        recent.stream()
            .filter(known -> known.strategy().equals(strategy) && known.nodes().equals(nodes))
            .findFirst()
            .orElseGet(() -> new Build(strategy, nodes, start(settings, nodes)));
    recent.remove(build);
    recent.addFirst(build);
    if (recent.size() > KEPT) {
      recent.removeLast();
    }
    return build.result();
  }

  private CompletableFuture<Built> start(ServiceSettings settings, List<Node> nodes) {
    StrategyKind kind = settings.properties().strategy();
    boolean cheap =
        nodes.size() <= CHEAP_NODES
            && kind.points(settings.properties(), nodes) <= CHEAP_POINTS
            && (kind != StrategyKind.RENDEZVOUS_TABLE || nodes.isEmpty());
    return CompletableFuture.supplyAsync(
        () -> build(settings.strategy(), nodes), cheap ? Runnable::run : worker);
  }

  private Built build(Strategy strategy, List<Node> nodes) {
    long start = System.nanoTime();
    try {
      return new Built(strategy.place(nodes), null, Long.MAX_VALUE);
    } catch (IllegalArgumentException tooManyPoints) {
      return new Built(
          Strategy.rendezvous().place(nodes), tooManyPoints.getMessage(), Long.MAX_VALUE);
    } catch (RuntimeException | Error failure) {
      LOG.error("Could not build " + strategy.name() + " for " + nodes.size() + " nodes", failure);
      return new Built(
          Strategy.rendezvous().place(nodes),
          "building " + strategy.name() + " failed with " + failure,
          clock.millis() + RETRY_MILLIS);
    } finally {
      builds.incrementAndGet();
      buildNanos.addAndGet(System.nanoTime() - start);
    }
  }

  long builds() {
    return builds.get();
  }

  long buildNanos() {
    return buildNanos.get();
  }
}
