package dev.hashing.spring.internal.service;

import static java.util.Objects.requireNonNull;

import dev.hashing.Node;
import dev.hashing.spring.internal.health.Call;
import dev.hashing.spring.internal.health.Health;
import dev.hashing.spring.internal.membership.InstanceSource;
import dev.hashing.spring.internal.membership.Membership;
import dev.hashing.spring.internal.membership.Offer;
import dev.hashing.spring.internal.routing.Router;
import dev.hashing.spring.internal.routing.Trail;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.loadbalancer.Request;

/**
 * A WebSocket or an event stream, and whether its key still belongs where it is. Its node is known
 * by address, since an id can pass to another process, and a refresh can rename every node.
 */
final class OpenConnection {
  /** Reasons to skip a node that hold for as long as the membership does. */
  private static final Set<String> LASTING = Set.of("filtered", "not-preferred");

  /** Reasons that lend a key to another node, and do not give it away. */
  private static final Set<String> LENDING = Set.of("ejected", "second-opinion", "overloaded");

  enum Place {
    /** It is on its key's owner, and will be until the membership changes. */
    HOME,
    /** It stays for now, but health, load or warm-up may change that at any time. */
    UNSETTLED,
    MOVED
  }

  private final InstanceSource source;
  private final @Nullable Request<?> request;
  private final Offer chosenFrom;
  private final byte[] key;
  private final String address;
  private final Call call;
  private final Runnable close;

  OpenConnection(InstanceSource source, @Nullable Request<?> request, Trail trail, Runnable close) {
    this.source = source;
    this.request = request;
    this.chosenFrom = requireNonNull(trail.offer());
    this.key = requireNonNull(trail.key());
    this.address = chosenFrom.membership().member(requireNonNull(trail.node())).address();
    this.call = requireNonNull(trail.call());
    this.close = close;
  }

  InstanceSource source() {
    return source;
  }

  @Nullable Request<?> request() {
    return request;
  }

  long keyHash() {
    return Health.hash(key);
  }

  boolean hasEnded() {
    return call.hasEnded();
  }

  void close() {
    close.run();
  }

  /**
   * Returns whether the same nodes were filtered differently for the request itself. The supplier
   * then goes by something that is gone, such as a thread-local, and its answer means nothing now.
   */
  boolean contradicts(Offer offer) {
    Membership fleet = offer.membership();
    return Objects.equals(fleet, chosenFrom.membership())
        && fleet.ids().stream().anyMatch(id -> offer.hides(id) != chosenFrom.hides(id));
  }

  Place placeIn(Offer offer, Router router, Health health) {
    if (offer.isEmpty() || offer.isDrained()) {
      return Place.UNSETTLED;
    }
    Router.Explanation route = router.explain(offer, key);
    Map<String, String> skipped = route.skipped();
    if (isOn(route.node(), offer)) {
      return LASTING.containsAll(skipped.values()) && !health.isOut(route.node())
          ? Place.HOME
          : Place.UNSETTLED;
    }
    if (skipped.keySet().stream()
        .anyMatch(id -> isOn(id, offer) && LENDING.contains(skipped.get(id)))) {
      return Place.UNSETTLED;
    }
    // A trial, a spill or a second opinion does not show where the key's other callers are.
    // Nor is a working connection given up for a node that has just failed.
    boolean clear =
        !health.isOut(route.node())
            && !health.node(route.node()).failedLast()
            && !skipped.containsValue("overloaded")
            && !skipped.containsValue("second-opinion");
    return clear || mustLeave(offer, health) ? Place.MOVED : Place.UNSETTLED;
  }

  /** Returns whether its node is drained or gone, and some other could take it. */
  private boolean mustLeave(Offer offer, Health health) {
    boolean another = false;
    for (Node node : offer.membership().weighted()) {
      if (!offer.hides(node.id())) {
        if (isOn(node.id(), offer)) {
          return false;
        }
        another |= !health.isOut(node.id());
      }
    }
    return another;
  }

  private boolean isOn(String id, Offer offer) {
    return offer.membership().member(id).address().equals(address);
  }
}
