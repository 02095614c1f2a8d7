package dev.hashing.spring.internal.membership;

import dev.hashing.Movement;
import dev.hashing.Placement;
import dev.hashing.spring.PlacementChangedEvent;
import dev.hashing.spring.internal.config.Names;
import java.lang.ref.Reference;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Predicate;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.context.ApplicationEventPublisher;

/** Tells the log and the application of each change to one service's membership. */
final class ChangeReporter {

  private static final Log LOG = LogFactory.getLog(ChangeReporter.class);
  private static final int MOST_NAMED = 10;

  private final String service;
  private final ApplicationEventPublisher publisher;
  private final Executor worker;

  /** Reports go out in order on the worker, since comparing placements takes a while. */
  private CompletableFuture<?> lastReport = CompletableFuture.completedFuture(null);

  /** So do events, but apart, so that a slow listener holds up no report. */
  private CompletableFuture<?> lastEvent = CompletableFuture.completedFuture(null);

  private List<String> warned = List.of();

  ChangeReporter(String service, ApplicationEventPublisher publisher, Executor worker) {
    this.worker = worker;
    this.service = service;
    this.publisher = publisher;
  }

  synchronized void changed(@Nullable Membership before, Membership after) {
    if (before == null) {
      LOG.info(
          line(
              "starts with "
                  + after.ids().size()
                  + " nodes on "
                  + after.placement().strategy().name()));
    } else {
      lastReport = lastReport.whenCompleteAsync((result, error) -> report(before, after), worker);
    }
    // An empty list is often a discovery blip, after which the same warnings would come again.
    if (!after.ids().isEmpty()) {
      Set<String> known = Set.copyOf(warned);
      after.warnings().stream()
          .filter(warning -> !known.contains(warning))
          .forEach(warning -> LOG.warn(line("- " + warning)));
      warned = after.warnings();
    }
  }

  private void report(Membership before, Membership after) {
    Placement from = before.placement();
    Placement to = after.placement();
    List<String> joined = ids(after, id -> !before.ids().contains(id));
    List<String> left = ids(before, id -> !after.ids().contains(id));
    List<String> reweighted =
        ids(
            after,
            id ->
                before.ids().contains(id)
                    && !before.member(id).node().equals(after.member(id).node()));
    Predicate<String> stayed = id -> before.member(id).address().equals(after.member(id).address());
    List<String> moved = ids(after, id -> after.hasReplaced(before, id) && !stayed.test(id));
    List<String> restarted = ids(after, id -> after.hasReplaced(before, id) && stayed.test(id));
    boolean switched = !from.strategy().name().equals(to.strategy().name());
    boolean replaced = switched || !from.nodes().equals(to.nodes());
    if (!replaced && moved.isEmpty() && restarted.isEmpty()) {
      return;
    }
    Movement movement = before.movementTo(to);
    double fraction =
        movement != null ? movement.fraction() : from.totalWeight() == to.totalWeight() ? 0 : 1;
    LOG.info(
        line(
            "changed:"
                + named("joined", joined)
                + named("left", left)
                + named("reweighted", reweighted)
                + named("new address", moved)
                + named("restarted", restarted)
                + (switched ? " strategy " + to.strategy().name() + ";" : "")
                + String.format(
                    Locale.ROOT,
                    " %s%.1f%% of keys moved",
                    movement == null || movement.exact() ? "" : "about ",
                    100 * fraction)));
    if (replaced) {
      PlacementChangedEvent event =
          new PlacementChangedEvent(
              service, to.fingerprint(), joined, left, fraction, new KeyMoves(before, after));
      lastEvent =
          lastEvent.whenCompleteAsync((result, error) -> publish(event, before, after), worker);
    }
  }

  /** Keeps both memberships until the listeners return, so that no placement is built again. */
  private void publish(PlacementChangedEvent event, Membership before, Membership after) {
    try {
      publisher.publishEvent(event);
    } catch (RuntimeException e) {
      LOG.warn(line("has a PlacementChangedEvent listener that failed"), e);
    } finally {
      Reference.reachabilityFence(before);
      Reference.reachabilityFence(after);
    }
  }

  private static List<String> ids(Membership membership, Predicate<String> test) {
    return membership.ids().stream().filter(test).sorted().toList();
  }

  private static String named(String what, List<String> ids) {
    String more = ids.size() > MOST_NAMED ? " and " + (ids.size() - MOST_NAMED) + " more" : "";
    return ids.isEmpty()
        ? ""
        : " " + what + " " + ids.subList(0, Math.min(ids.size(), MOST_NAMED)) + more + ";";
  }

  private String line(String text) {
    return Names.printable("Service '" + service + "' " + text);
  }
}
