package dev.hashing.spring.internal.routing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.hashing.Node;
import dev.hashing.spring.internal.config.HashingProperties;
import dev.hashing.spring.internal.health.Call;
import dev.hashing.spring.internal.health.Health;
import dev.hashing.spring.internal.membership.Membership;
import dev.hashing.spring.internal.membership.Offer;
import dev.hashing.spring.internal.membership.PerNode;
import java.time.Instant;
import java.time.InstantSource;
import java.util.EnumMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.ServiceInstance;

/** Routes the requests of one service: an order and its skips to a node. Thread-safe. */
public final class Router {
  /** How often a request chooses anew because others took its place, before it insists. */
  private static final int MOST_RACES = 32;

  /**
   * Where a first attempt with some key would go now.
   *
   * @param skipped the ids before the node in the preference order, with the reason for each
   */
  public record Explanation(String node, Map<String, String> skipped) {}

  private final Health health;
  private final BoundedLoad bounds;
  private final WarmUp warmUp;
  private final Selector selector;
  private final Pinning pinning;
  private final Rotation rotation = new Rotation();
  private final PerNode<Selections> selections = new PerNode<>(id -> new Selections());

  public Router(Health health, InstantSource clock) {
    this.health = health;
    this.warmUp = new WarmUp(clock);
    this.bounds = new BoundedLoad(health, warmUp);
    Map<Skip, Policy> policies = new EnumMap<>(Skip.class);
    policies.put(Skip.FILTERED, (node, pick) -> pick.offer().hides(node.id()));
    policies.put(Skip.TRIED, (node, pick) -> pick.trail().includes(node.id()));
    policies.put(Skip.UNREACHABLE, (node, pick) -> health.reachability().bars(node.id()));
    policies.put(
        Skip.EJECTED, (node, pick) -> health.isEjectedFor(pick.hash(), node.id(), pick.fleet()));
    policies.put(Skip.SECOND_OPINION, (node, pick) -> asksElsewhere(node.id(), pick));
    policies.put(Skip.OVERLOADED, bounds);
    policies.put(Skip.NOT_PREFERRED, (node, pick) -> !pick.offer().isInUse(node.id()));
    policies.put(Skip.WARMING, warmUp);
    this.selector = new Selector(policies);
    this.pinning = new Pinning(health, this::asksElsewhere);
  }

  private boolean asksElsewhere(String id, Pick pick) {
    boolean inZone = pick.isInZone(id);
    return health.opinions().avoids(pick.hash(), id, inZone)
        || (inZone && looksOutside(pick) && !health.isOut(id));
  }

  private boolean looksOutside(Pick pick) {
    return pick.isScout() && health.outliers().isZoneFailing();
  }

  /**
   * Chooses an instance from an offer that is neither empty nor drained. If an adapter follows the
   * trail, the choice starts a call.
   *
   * @param key null to take the nodes in turn
   */
  public ServiceInstance choose(Offer offer, byte @Nullable [] key, Trail trail) {
    return choose(offer, key, key, trail);
  }

  /**
   * Chooses likewise for a caller that health knows as {@code voter}, though it may have no key.
   */
  public ServiceInstance choose(
      Offer offer, byte @Nullable [] key, byte @Nullable [] voter, Trail trail) {
    health.review();
    long turn = key == null ? rotation.nextTurn(health.keylessFailures()) : Pick.KEYED;
    byte[] bytes = key == null ? Long.toString(turn).getBytes(UTF_8) : key;
    Pick pick = new Pick(offer, bytes, Health.hash(voter), turn, trail);
    Route route = select(pick);
    for (int races = 1; !claim(route, pick, races == MOST_RACES); races++) {
      route = select(pick);
    }
    String id = route.node().id();
    return chosen(offer, id, key, Reason.of(route, pick), trail);
  }

  /**
   * Chooses the node that a caller is pinned to, and starts a call; or returns null if the pin must
   * yield.
   *
   * @param voter what health knows the caller by: its key, if it has one
   */
  public @Nullable ServiceInstance choosePinned(
      Offer offer, String id, byte @Nullable [] key, byte @Nullable [] voter, Trail trail) {
    health.review();
    Reason reason = trail.last() == null ? Reason.PINNED : Reason.RETRY;
    Pick pick = new Pick(offer, new byte[0], Health.hash(voter), Pick.KEYED, trail);
    return pinning.claim(id, pick) ? chosen(offer, id, key, reason, trail) : null;
  }

  private ServiceInstance chosen(
      Offer offer, String id, byte @Nullable [] key, Reason reason, Trail trail) {
    selections.of(id).count(reason);
    trail.add(id, key, reason);
    return requireNonNull(offer.instance(id));
  }

  private Route select(Pick pick) {
    Node last = lastNodeIfRetriesStay(pick);
    if (last != null) {
      return new Route(last, Map.of(), Skip.TRIED);
    }
    Route route = walk(pick);
    if (route.overruled() == Skip.TRIED) {
      pick.trail().startOver();
      route = walk(pick);
    }
    return route;
  }

  /** Walks the request's order. Of a zone that is no use to it, only the first node is asked. */
  private Route walk(Pick pick) {
    Membership fleet = pick.fleet();
    if (fleet.prefersSome()
        && pick.offer().isWhole()
        && pick.settings().maxNodesPerKey() == null
        && (looksOutside(pick) || health.isZoneOut(fleet))) {
      Iterator<Node> first = List.of(order(pick).next()).iterator();
      Order order = new Order(first, node -> fleet.isPreferred(node.id()), pick);
      return selector.walk(order, pick, fleet.inUse().size() - 1);
    }
    return selector.walk(order(pick), pick, 0);
  }

  private static @Nullable Node lastNodeIfRetriesStay(Pick pick) {
    String last = pick.trail().last();
    return last != null
            && pick.settings().retry() == HashingProperties.Retry.SAME_NODE
            && pick.fleet().isWeighted(last)
            && !pick.offer().hides(last)
        ? pick.fleet().member(last).node()
        : null;
  }

  private Iterator<Node> order(Pick pick) {
    Membership fleet = pick.fleet();
    if (!pick.hasKey()) {
      Node first = rotation.at(pick.turn(), fleet);
      return new Order(List.of(first).iterator(), first::equals, pick);
    }
    Iterator<Node> inUse = fleet.placementInUse().preference(pick.key());
    return fleet.prefersSome()
        ? new Order(inUse, node -> fleet.isPreferred(node.id()), pick)
        : inUse;
  }

  /**
   * Takes the request's place at its node. It fails if another request has just taken the last one
   * under the bound, or the trial, so that a burst cannot all see the same free place.
   */
  private boolean claim(Route route, Pick pick, boolean insist) {
    String id = route.node().id();
    boolean anyway =
        insist || (route.overruled() != null && route.overruled().compareTo(Skip.OVERLOADED) <= 0);
    if (!health.admit(id, pick.fleet()) && !anyway) {
      return false;
    }
    if (!pick.trail().isFollowed()) {
      return true;
    }
    // A trial is one request, and has been taken.
    boolean unbounded = anyway || health.isOut(id);
    int bound = unbounded ? Integer.MAX_VALUE : bounds.bound(route.node(), pick);
    Call call = health.start(id, pick.fleet(), pick.hash(), pick.trail().last() != null, bound);
    if (call != null) {
      pick.trail().begin(call);
    }
    return call != null;
  }

  /** Explains the route of a key among the nodes of such an offer. Changes nothing. */
  public Explanation explain(Offer offer, byte[] key) {
    Pick pick = new Pick(offer, key, Health.hash(key), Pick.KEYED, new Trail());
    Route route = select(pick);
    Map<String, String> skipped = new LinkedHashMap<>();
    if (offer.membership().prefersSome()) {
      // These were put behind, so the walk never met them.
      offer.membership().placement().ranking(key).stream()
          .takeWhile(node -> !node.equals(route.node()))
          .filter(node -> !offer.isInUse(node.id()))
          .forEach(node -> skipped.put(node.id(), Skip.NOT_PREFERRED.label()));
      if (!offer.isInUse(route.node().id())) {
        // The walk may have passed the zone over as a whole.
        for (Node node : offer.membership().placementInUse().ranking(key)) {
          Skip skip = selector.gravest(node, pick);
          skipped.put(node.id(), (skip == null ? Skip.EJECTED : skip).label());
        }
      }
    }
    route.skipped().forEach((id, skip) -> skipped.put(id, skip.label()));
    return new Explanation(route.node().id(), skipped);
  }

  public Selections selections(String id) {
    return selections.of(id);
  }

  /** Returns when the node will be warm, or null if it is. */
  public @Nullable Instant warmAt(String id, Membership membership) {
    return warmUp.end(id, membership);
  }

  /** Takes a new membership. */
  public void changed(@Nullable Membership before, Membership after) {
    selections.follow(after);
    warmUp.changed(before, after);
  }
}
