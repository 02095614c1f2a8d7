package dev.hashing.spring.internal.routing;

import static java.util.Objects.requireNonNull;

import com.dynatrace.hash4j.hashing.Hasher64;
import com.dynatrace.hash4j.hashing.Hashing;
import dev.hashing.Node;
import dev.hashing.spring.internal.membership.Membership;
import dev.hashing.spring.internal.membership.PerNode;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Comparator;
import java.util.List;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;

/**
 * Hands a new node its keys gradually. Each key has a fixed turn between 0 and 1, and moves when
 * that much of the warm-up has passed, so it moves once and never back.
 *
 * <p>The keys that wait are load on the nodes that are warmer. When several nodes warm up at once,
 * the coldest are put forward just so far that no node has over twice its share, or more than it
 * had before. Progress only ever grows, so that moves no key back either.
 */
final class WarmUp implements Policy {
  /** Seeded, so that a key's turn has nothing to do with its place. */
  private static final Hasher64 TURNS = Hashing.xxh3_64(0x7761726D);

  private static final double MOST_OVER_SHARE = 2;
  private static final long WARM = Long.MIN_VALUE;

  /** One node's warm-up. It starts at first sight, which may be before the node is a member. */
  private static final class Ramp {
    volatile long startedAt;
    boolean wasMember;

    Ramp(long now) {
      startedAt = now;
    }

    double progress(long now, @Nullable Duration warmUp) {
      long start = startedAt;
      return start == WARM || warmUp == null || now - start >= warmUp.toMillis()
          ? 1
          : (double) (now - start) / (double) warmUp.toMillis();
    }
  }

  /** The weight in use that was yet to warm up at a change, and when the last of it will have. */
  private record Cold(double weight, long from, long until) {}

  private final InstantSource clock;
  private final PerNode<Ramp> ramps;
  private volatile @Nullable Cold cold;

  WarmUp(InstantSource clock) {
    this.clock = clock;
    this.ramps = new PerNode<>(id -> new Ramp(clock.millis()));
  }

  @Override
  public boolean skips(Node node, Pick pick) {
    double progress = progress(node.id(), pick.fleet());
    return progress < 1
        && (double) (TURNS.hashBytesToLong(pick.key()) >>> 11) * 0x1p-53 >= progress;
  }

  /** Returns the fraction of its own keys that the node takes. */
  double progress(String id, Membership membership) {
    Duration warmUp = membership.settings().properties().warmUp();
    return warmUp == null ? 1 : ramps.of(id).progress(clock.millis(), warmUp);
  }

  /**
   * Returns how much of the weight in use is yet to warm up. It is taken to shrink evenly, which is
   * a little too much where ramps began at different times.
   */
  double coldWeight() {
    Cold known = cold;
    if (known == null) {
      return 0;
    }
    double left = (double) Math.max(0, known.until() - clock.millis());
    return known.weight() * left / (double) (known.until() - known.from());
  }

  /** Returns when the node will be warm, or null if it is. */
  @Nullable Instant end(String id, Membership membership) {
    Ramp ramp = ramps.of(id);
    Duration warmUp = membership.settings().properties().warmUp();
    return ramp.progress(clock.millis(), warmUp) < 1
        ? Instant.ofEpochMilli(ramp.startedAt).plus(warmUp)
        : null;
  }

  /**
   * Starts the warm-up of the nodes that joined, were replaced or stopped being drained. If no node
   * stays, as at the start or after a discovery outage, there is none to take keys over from, and
   * all are warm.
   */
  void changed(@Nullable Membership before, Membership after) {
    ramps.follow(after);
    long now = clock.millis();
    Duration warmUp = after.settings().properties().warmUp();
    Predicate<Node> stays = node -> before != null && after.keeps(before, node.id());
    boolean ramping = warmUp != null && after.weighted().stream().anyMatch(stays);
    double carried = ramping ? loadOnWarmest(requireNonNull(before)) : 0;
    for (Node node : after.weighted()) {
      Ramp ramp = ramps.of(node.id());
      // A longer warm-up must not make a warm node cold.
      if (!ramping || (stays.test(node) && end(node.id(), requireNonNull(before)) == null)) {
        ramp.startedAt = WARM;
      } else if (!stays.test(node) && ramp.wasMember) {
        ramp.startedAt = now;
      }
    }
    after.ids().forEach(id -> ramps.of(id).wasMember = true);
    if (ramping) {
      relieve(after.inUse(), carried, now, requireNonNull(warmUp));
    }
    double weight = 0;
    long until = now;
    for (Node node : after.inUse()) {
      Instant end = end(node.id(), after);
      weight += node.weight() * (1 - progress(node.id(), after));
      until = end == null ? until : Math.max(until, end.toEpochMilli());
    }
    cold = until > now ? new Cold(weight, now, until) : null;
  }

  /** Returns the fraction of all keys that a warm node has for each unit of its weight. */
  private double loadOnWarmest(Membership membership) {
    record Stage(double progress, double weight) {}
    List<Stage> coldestFirst =
        membership.inUse().stream()
            .map(node -> new Stage(progress(node.id(), membership), node.weight()))
            .sorted(Comparator.comparingDouble(Stage::progress))
            .toList();
    double load = 0;
    double passed = 0;
    for (int i = coldestFirst.size() - 1; i >= 0; i--) {
      passed += coldestFirst.get(i).weight();
      double colder = i == 0 ? 0 : coldestFirst.get(i - 1).progress();
      load += (coldestFirst.get(i).progress() - colder) / passed;
    }
    return load;
  }

  /** Puts the ramps of nodes that share their keys forward, if the warmest would have too many. */
  private void relieve(List<Node> nodes, double carried, long now, Duration warmUp) {
    ToDoubleFunction<Node> progress = node -> ramps.of(node.id()).progress(now, warmUp);
    double warmest = nodes.stream().mapToDouble(progress).max().orElse(1);
    // Keys whose turn has come nowhere must wait somewhere.
    nodes.stream()
        .filter(node -> progress.applyAsDouble(node) == warmest)
        .forEach(node -> ramps.of(node.id()).startedAt = WARM);
    List<Node> warmestFirst =
        nodes.stream().sorted(Comparator.comparingDouble(progress).reversed()).toList();
    if (nodes.stream().filter(node -> progress.applyAsDouble(node) < 1).count() < 2) {
      return;
    }
    long start =
        now
            - (long)
                Math.ceil(
                    leastProgress(warmestFirst, progress, carried) * (double) warmUp.toMillis());
    for (Node node : nodes) {
      Ramp ramp = ramps.of(node.id());
      ramp.startedAt = Math.min(ramp.startedAt, start);
    }
  }

  /**
   * Returns the progress that every node must have. Keys of one turn are shared by the nodes that
   * have passed it, so each stretch of turns costs a warm node its length times the total weight
   * over theirs. This goes down from the last turn until the allowance is spent.
   */
  private static double leastProgress(
      List<Node> warmestFirst, ToDoubleFunction<Node> progress, double carried) {
    double total = warmestFirst.stream().mapToDouble(Node::weight).sum();
    double allowance = Math.max(MOST_OVER_SHARE, carried * total) - 1;
    double passed = 0;
    for (int i = 0; i < warmestFirst.size() - 1; i++) {
      passed += warmestFirst.get(i).weight();
      double from = progress.applyAsDouble(warmestFirst.get(i));
      double length = from - progress.applyAsDouble(warmestFirst.get(i + 1));
      double excess = total / passed - 1;
      if (length * excess > allowance) {
        return from - allowance / excess;
      }
      allowance -= length * excess;
    }
    return 0;
  }
}
