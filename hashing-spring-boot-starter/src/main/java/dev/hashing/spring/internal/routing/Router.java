package dev.hashing.spring.internal.routing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.hashing.Node;
import dev.hashing.Placement;
import dev.hashing.spring.AllNodesDrainedException;
import dev.hashing.spring.internal.config.HashingProperties;
import dev.hashing.spring.internal.config.ServiceSettings;
import dev.hashing.spring.internal.membership.InstanceSource;
import dev.hashing.spring.internal.membership.Membership;
import dev.hashing.spring.internal.membership.MembershipTracker;
import dev.hashing.spring.internal.membership.Offer;
import java.time.Instant;
import java.time.InstantSource;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.ServiceInstance;

/** Routes the requests of one service, and keeps what it learns from them. Thread-safe. */
public final class Router {

  /** Why a request was refused. */
  public enum Refusal {
    NO_KEY,
    ALL_DRAINED
  }

  private final String service;
  private final MembershipTracker tracker;
  private final NodeStates states;
  private final Ejection ejection;
  private final WarmUp warmUp;
  private final Calls calls;
  private final Selector selector;
  private final AtomicLong keylessTurns = new AtomicLong();
  private final Counts<Refusal> refusals = new Counts<>(Refusal.class);
  private volatile @Nullable Rotation rotation;

  /** Makes a router. The observer hears of each membership after the router has taken it in. */
  public Router(
      String service,
      ServiceSettings settings,
      InstanceSource source,
      InstantSource clock,
      BiConsumer<Router, Membership> observer,
      MembershipTracker.Listener reporter) {
    this.service = service;
    this.ejection = new Ejection(service, settings.properties().ejection(), clock);
    this.warmUp = new WarmUp(clock);
    this.states = new NodeStates(warmUp::sighted);
    this.calls = new Calls(clock, ejection);
    this.selector =
        new Selector(
            states,
            new DistinctRetries(),
            ejection,
            new BoundedLoad(states, calls, ejection),
            warmUp);
    this.tracker =
        new MembershipTracker(
            settings,
            source,
            clock,
            (before, after) -> {
              reporter.changed(before, after);
              states.update(after.ids());
              ejection.changed(before, after, states);
              warmUp.changed(before, after, states);
              observer.accept(this, after);
            });
  }

  public String service() {
    return service;
  }

  public MembershipTracker tracker() {
    return tracker;
  }

  /**
   * Chooses an instance from an offer that is not empty, and counts the choice.
   *
   * @param key null to take the nodes in turn
   * @param willStart whether {@link #start} is sure to follow. Under a load bound the node's place
   *     is then taken at once, so that a burst of choices cannot all see the same free place.
   * @throws AllNodesDrainedException if every node on offer has weight 0
   */
  public ServiceInstance choose(
      Offer offer, byte @Nullable [] key, @Nullable Attempts attempts, boolean willStart) {
    Node node;
    if (willStart && offer.membership().settings().boundsLoad()) {
      synchronized (calls) {
        node = select(offer, key, attempts);
        calls.reserve(states.of(node.id()));
      }
    } else {
      node = select(offer, key, attempts);
    }
    return requireNonNull(offer.instance(node.id()));
  }

  private Node select(Offer offer, byte @Nullable [] key, @Nullable Attempts attempts) {
    Membership membership = offer.membership();
    if (membership.weighted().isEmpty()) {
      throw allDrained();
    }
    long turn = key == null ? keylessTurns.getAndIncrement() : 0;
    Pick pick = new Pick(offer, key == null ? Long.toString(turn).getBytes(UTF_8) : key, attempts);
    String previous = attempts == null ? null : attempts.last();
    Node node = previous == null ? null : stayingAt(previous, pick);
    Skip ownerSkip = null;
    if (node == null) {
      node = key == null ? rotation(membership).at(turn) : membership.placement().owner(key);
      NodeState state = states.of(node.id());
      if (previous != null || selector.skip(node, state, pick) != null || !ejection.admit(state)) {
        Route route = walk(pick, key != null);
        node = requireNonNull(route.node());
        ownerSkip =
            route.skipped().values().stream()
                .filter(skip -> skip != Skip.FILTERED)
                .findFirst()
                .orElse(null);
      }
    }
    states
        .of(node.id())
        .count(
            previous != null
                ? Reason.RETRY
                : key == null ? Reason.NO_KEY : Reason.after(ownerSkip));
    if (attempts != null) {
      attempts.add(node.id(), key);
    }
    return node;
  }

  /** Returns the node of the last attempt, if retries stay there and it can still be used. */
  private static @Nullable Node stayingAt(String previous, Pick pick) {
    if (pick.settings().retry() != HashingProperties.Retry.SAME_NODE
        || pick.offer().instance(previous) == null) {
      return null;
    }
    Node node = pick.offer().membership().member(previous).node();
    return node.weight() > 0 ? node : null;
  }

  private Route walk(Pick pick, boolean keyed) {
    Placement placement = pick.offer().membership().placement();
    Attempts attempts = pick.attempts();
    if (attempts != null && keyed) {
      attempts.fillIn(() -> placement.preference(pick.key()));
    }
    Route route = selector.walk(placement.preference(pick.key()), pick);
    if (route.overruled() == Skip.TRIED && attempts != null) {
      attempts.startOver();
      route = selector.walk(placement.preference(pick.key()), pick);
    }
    // A trial that another thread takes first is skipped the next time round.
    for (int lost = 0; lost < placement.nodes().size() && lostTrial(route); lost++) {
      route = selector.walk(placement.preference(pick.key()), pick);
    }
    if (route.node() == null) {
      throw allDrained();
    }
    return route;
  }

  private boolean lostTrial(Route route) {
    return route.node() != null
        && !ejection.admit(states.of(route.node().id()))
        && route.overruled() == null;
  }

  private Rotation rotation(Membership membership) {
    Rotation known = rotation;
    if (known == null || !known.isOver(membership)) {
      known = new Rotation(membership);
      rotation = known;
    }
    return known;
  }

  private AllNodesDrainedException allDrained() {
    count(Refusal.ALL_DRAINED);
    return new AllNodesDrainedException(service);
  }

  /** Returns where a first attempt with this key would go. Changes nothing. */
  public Route explain(Offer offer, byte[] key) {
    return selector.walk(
        offer.membership().placement().preference(key), new Pick(offer, key, null));
  }

  /** Counts a request to this instance as in flight, until {@link #end} with the same token. */
  public void start(Object token, ServiceInstance instance) {
    Membership membership = tracker.current();
    if (membership != null) {
      calls.expire(membership.settings().properties().inFlightExpiry());
      calls.start(token, states.of(membership.idOf(instance)));
    }
  }

  /** Ends a request, if it is still in flight. */
  public void end(Object token, Outcome outcome) {
    calls.end(token, outcome);
  }

  public void count(Refusal refusal) {
    refusals.increment(refusal);
  }

  public long refusals(Refusal refusal) {
    return refusals.of(refusal);
  }

  /** Returns the node's counts, up to date. */
  public NodeState state(String id) {
    Membership membership = tracker.current();
    if (membership != null) {
      calls.expire(membership.settings().properties().inFlightExpiry());
    }
    return states.of(id);
  }

  public Condition condition(Node node, Membership membership) {
    NodeState state = states.of(node.id());
    long ejectedUntil = state.ejectedUntil;
    if (node.weight() == 0) {
      return new Condition(Condition.State.DRAINED, null);
    }
    if (ejectedUntil != NodeState.NEVER) {
      return new Condition(Condition.State.EJECTED, Instant.ofEpochMilli(ejectedUntil));
    }
    Instant warm = warmUp.end(state, membership);
    return new Condition(warm == null ? Condition.State.ACTIVE : Condition.State.WARMING, warm);
  }
}
