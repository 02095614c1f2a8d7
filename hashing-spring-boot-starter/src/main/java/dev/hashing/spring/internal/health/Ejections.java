package dev.hashing.spring.internal.health;

import static java.util.Objects.requireNonNull;

import dev.hashing.spring.internal.config.Names;
import dev.hashing.spring.internal.membership.Membership;
import java.time.InstantSource;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Predicate;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/** The nodes of one service that are out. It keeps them within the limit, and tells the log. */
final class Ejections {
  private static final Log LOG = LogFactory.getLog(Ejections.class);

  private final String service;
  private final InstantSource clock;
  private final List<NodeHealth> out = new CopyOnWriteArrayList<>();
  private volatile boolean enabled = true;

  Ejections(String service, InstantSource clock) {
    this.service = service;
    this.clock = clock;
  }

  List<NodeHealth> out() {
    return Collections.unmodifiableList(out);
  }

  /** Ejects the node of an attempt, unless too many of its fleet are out. */
  synchronized void eject(Attempt attempt) {
    NodeHealth node = attempt.node();
    if (enabled && !node.isEjected() && outOf(attempt.fleet()).size() < mostOut(attempt.fleet())) {
      out.add(node);
      keepOut(attempt);
    }
  }

  /** Ends a trial. Other calls to an ejected node were under way, or had nowhere else to go. */
  synchronized void tried(Attempt attempt, Verdict verdict) {
    NodeHealth node = attempt.node();
    if (!attempt.trial() || !node.ejection().isOnTrial(clock.millis())) {
      return;
    }
    switch (verdict) {
      case GOOD -> readmit(node);
      case NONE -> node.ejection().tryAgain(clock.millis());
      default -> keepOut(attempt);
    }
  }

  private void keepOut(Attempt attempt) {
    long millis = attempt.node().ejection().begin(clock.millis(), attempt.settings().ejection());
    attempt.node().failures().clear();
    LOG.warn(line(attempt.node(), "is ejected for " + millis + " ms"));
  }

  private void readmit(NodeHealth node) {
    node.ejection().end(clock.millis());
    out.remove(node);
    LOG.info(line(node, "is back"));
  }

  private List<NodeHealth> outOf(Membership fleet) {
    return out.stream()
        .filter(node -> fleet.isWeighted(node.id()))
        .sorted(Comparator.comparing(node -> requireNonNull(node.ejectedUntil())))
        .toList();
  }

  private static int mostOut(Membership fleet) {
    int nodes = fleet.weighted().size();
    int percent = fleet.settings().properties().ejection().maxPercent();
    return Math.max(0, Math.min(nodes - 1, Math.max(1, nodes * percent / 100)));
  }

  /** Takes a new membership, and brings back the nodes that are due first if too many are out. */
  synchronized void changed(
      @Nullable Membership before, Membership after, Predicate<String> known) {
    enabled = after.settings().properties().ejection().enabled();
    out.removeIf(node -> !known.test(node.id()));
    for (NodeHealth node : out) {
      if (!enabled) {
        readmit(node);
      } else if (before != null && after.hasReplaced(before, node.id())) {
        node.ejection().tryAgain(clock.millis());
      }
    }
    List<NodeHealth> members = outOf(after);
    members.subList(0, Math.max(0, members.size() - mostOut(after))).forEach(this::readmit);
  }

  private String line(NodeHealth node, String text) {
    return Names.printable("Service '" + service + "' node '" + node.id() + "' " + text);
  }
}
