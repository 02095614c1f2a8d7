package dev.hashing.spring.internal.health;

import static java.util.Objects.requireNonNull;

import dev.hashing.spring.internal.config.HashingProperties;
import dev.hashing.spring.internal.config.Names;
import dev.hashing.spring.internal.membership.Membership;
import java.time.InstantSource;
import java.util.Collections;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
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

  /** Those that went before any peer was seen to be well, so perhaps in an outage. */
  private final Set<NodeHealth> unconfirmed = ConcurrentHashMap.newKeySet();

  private volatile boolean enabled = true;

  Ejections(String service, InstantSource clock) {
    this.service = service;
    this.clock = clock;
  }

  boolean anyOut() {
    return !out.isEmpty();
  }

  List<NodeHealth> out() {
    return Collections.unmodifiableList(out);
  }

  /** Ejects an attempt's node, unless too many of its fleet are out. Returns whether it is out. */
  synchronized boolean eject(Attempt attempt, Cause cause) {
    NodeHealth node = attempt.node();
    Membership fleet = attempt.fleet();
    long gone = out.stream().filter(other -> fleet.isWeighted(other.id())).count();
    if (enabled && !node.isEjected() && gone < mostOut(fleet)) {
      out.add(node);
      keepOut(attempt, cause);
    }
    return node.isEjected();
  }

  void unconfirmed(NodeHealth node) {
    unconfirmed.add(node);
  }

  /** Says that a node that was out of reach answers again, so that others may too. */
  void outageEnded() {
    for (Iterator<NodeHealth> nodes = unconfirmed.iterator(); nodes.hasNext(); nodes.remove()) {
      nodes.next().ejection().tryAgain(clock.millis());
    }
  }

  /** Ends a trial. Other calls to an ejected node were under way, or had nowhere else to go. */
  synchronized void tried(Attempt attempt, Verdict verdict) {
    NodeHealth node = attempt.node();
    if (!attempt.trial() || !node.ejection().isOnTrial(clock.millis())) {
      return;
    }
    switch (verdict) {
      case GOOD -> readmit(node, attempt.settings());
      case NONE -> node.ejection().tryAgain(clock.millis());
      default -> {
        Cause earlier = requireNonNull(node.cause());
        Cause now = new Cause(verdict, "its trial request went badly");
        keepOut(attempt, earlier.reason().equals(now.reason()) ? earlier : now);
      }
    }
  }

  private void keepOut(Attempt attempt, Cause cause) {
    NodeHealth node = attempt.node();
    long millis = node.ejection().begin(clock.millis(), attempt.settings(), cause);
    LOG.warn(
        line(
            node,
            "is ejected for " + millis + " ms as " + cause.reason() + ": " + cause.evidence()));
  }

  private void readmit(NodeHealth node, HashingProperties.Ejection settings) {
    node.forgive();
    node.ejection().end(clock.millis(), settings);
    out.remove(node);
    unconfirmed.remove(node);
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
    // However large the preferred zone is, its keys must be able to leave it.
    int preferred = fleet.prefersSome() ? fleet.inUse().size() : 1;
    return Math.max(0, Math.min(nodes - 1, Math.max(preferred, nodes * percent / 100)));
  }

  /** Takes a new membership, and brings back the nodes that are due first if too many are out. */
  synchronized void changed(
      @Nullable Membership before, Membership after, Predicate<String> known) {
    HashingProperties.Ejection settings = after.settings().properties().ejection();
    enabled = settings.enabled();
    out.removeIf(node -> !known.test(node.id()));
    unconfirmed.retainAll(out);
    for (NodeHealth node : out) {
      if (!enabled) {
        readmit(node, settings);
      } else if (before != null && after.hasReplaced(before, node.id())) {
        node.ejection().tryAgain(clock.millis());
      }
    }
    List<NodeHealth> members = outOf(after);
    members
        .subList(0, Math.max(0, members.size() - mostOut(after)))
        .forEach(node -> readmit(node, settings));
  }

  private String line(NodeHealth node, String text) {
    return Names.printable("Service '" + service + "' node '" + node.id() + "' " + text);
  }
}
