package dev.hashing.spring.internal.routing;

import static java.util.Objects.requireNonNull;

import dev.hashing.Node;
import dev.hashing.spring.internal.config.HashingProperties;
import dev.hashing.spring.internal.config.Names;
import dev.hashing.spring.internal.membership.Membership;
import java.time.InstantSource;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/**
 * Passes over nodes that keep failing.
 *
 * <p>A node is ejected after so many failures in a row. When its time is up it stays ejected, but
 * one request at a time is let through as a trial: success brings it back, and failure ejects it
 * for twice as long. The doubling is forgotten once it has been well for {@code max-time}.
 */
final class Ejection implements Policy {

  private static final Log LOG = LogFactory.getLog(Ejection.class);

  private final String service;
  private final InstantSource clock;

  /** The weighted members, which are the nodes that can be ejected. */
  private Map<NodeState, String> candidates = Map.of();

  private HashingProperties.Ejection settings;
  private final AtomicInteger out = new AtomicInteger();

  Ejection(String service, HashingProperties.Ejection settings, InstantSource clock) {
    this.service = service;
    this.settings = settings;
    this.clock = clock;
  }

  @Override
  public Skip reason() {
    return Skip.EJECTED;
  }

  @Override
  public boolean skips(Node node, NodeState state, Pick pick) {
    return state.isEjected() && clock.millis() < Math.max(state.ejectedUntil, state.trialUntil);
  }

  boolean anyOut() {
    return out.get() > 0;
  }

  /**
   * Lets a request through to a node that was not skipped; false if another took its trial first.
   */
  boolean admit(NodeState state) {
    return !state.isEjected() || claimTrial(state);
  }

  private synchronized boolean claimTrial(NodeState state) {
    long now = clock.millis();
    if (state.isEjected()) {
      if (now < Math.max(state.ejectedUntil, state.trialUntil)) {
        return false;
      }
      state.trialUntil = now + settings.time().toMillis(); // in case its end is never reported
    }
    return true;
  }

  /** Returns whether a request that starts now is a trial of this node. */
  boolean isTrial(NodeState state) {
    return state.isEjected() && clock.millis() >= state.ejectedUntil;
  }

  void record(NodeState state, Outcome outcome, boolean trial) {
    if (outcome == Outcome.FAILED || trial || state.failures != 0) {
      update(state, outcome, trial);
    }
  }

  private synchronized void update(NodeState state, Outcome outcome, boolean trial) {
    if (!settings.enabled() || !candidates.containsKey(state)) {
      return;
    }
    if (state.isEjected()) {
      // Requests that were already under way, or that had nowhere else to go, decide nothing.
      if (trial && isTrial(state)) {
        state.trialUntil = NodeState.NEVER;
        if (outcome == Outcome.ANSWERED) {
          readmit(state);
          LOG.info(line(state, "is back"));
        } else if (outcome == Outcome.FAILED) {
          eject(state);
        }
      }
    } else if (outcome == Outcome.ANSWERED) {
      state.failures = 0;
    } else if (outcome == Outcome.FAILED) {
      state.failures = Math.min(state.failures, settings.failures() - 1) + 1;
      if (state.failures == settings.failures() && out.get() < mostOut()) {
        if (state.returnedAt != NodeState.NEVER
            && clock.millis() - state.returnedAt >= settings.maxTime().toMillis()) {
          state.repeats = 0;
        }
        out.incrementAndGet();
        eject(state);
      }
    }
  }

  private void eject(NodeState state) {
    long millis =
        (long)
            Math.min(
                Math.scalb((double) settings.time().toMillis(), state.repeats),
                (double) settings.maxTime().toMillis());
    state.repeats++;
    state.failures = 0;
    state.ejections.increment();
    state.ejectedUntil = clock.millis() + millis;
    LOG.warn(line(state, "is ejected for " + millis + " ms"));
  }

  private void readmit(NodeState state) {
    state.ejectedUntil = NodeState.NEVER;
    state.trialUntil = NodeState.NEVER;
    state.returnedAt = clock.millis();
    out.decrementAndGet();
  }

  private int mostOut() {
    int nodes = candidates.size();
    return settings.enabled()
        ? Math.max(0, Math.min(nodes - 1, Math.max(1, nodes * settings.maxPercent() / 100)))
        : 0;
  }

  /** Takes a new membership, and brings back the nodes that are due first if too many are out. */
  synchronized void changed(@Nullable Membership before, Membership after, NodeStates states) {
    settings = after.settings().properties().ejection();
    candidates =
        after.weighted().stream().collect(Collectors.toMap(node -> states.of(node.id()), Node::id));
    List<NodeState> ejected =
        after.weighted().stream()
            .map(node -> states.of(node.id()))
            .filter(NodeState::isEjected)
            .sorted(Comparator.comparingLong(state -> state.ejectedUntil))
            .toList();
    for (NodeState state : ejected) {
      String id = requireNonNull(candidates.get(state));
      if (before != null
          && before.ids().contains(id)
          && !before.member(id).address().equals(after.member(id).address())) {
        state.ejectedUntil =
            Math.min(state.ejectedUntil, clock.millis()); // a new process: try it now
      }
    }
    out.set(ejected.size());
    ejected.subList(0, Math.max(0, ejected.size() - mostOut())).forEach(this::readmit);
  }

  private String line(NodeState state, String text) {
    return Names.printable(
        "Service '" + service + "' node '" + candidates.get(state) + "' " + text);
  }
}
