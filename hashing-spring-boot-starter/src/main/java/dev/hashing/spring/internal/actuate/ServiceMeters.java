package dev.hashing.spring.internal.actuate;

import static java.util.Objects.requireNonNull;

import dev.hashing.spring.internal.config.Names;
import dev.hashing.spring.internal.membership.Membership;
import dev.hashing.spring.internal.membership.MembershipTracker;
import dev.hashing.spring.internal.routing.NodeState;
import dev.hashing.spring.internal.routing.Reason;
import dev.hashing.spring.internal.routing.Router;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.FunctionTimer;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.ToDoubleFunction;

/** The meters of one service in one registry. */
final class ServiceMeters {

  private final MeterRegistry registry;
  private final Router router;
  private final List<Meter> ofService = new ArrayList<>();
  private final Map<String, List<Meter>> ofNodes = new HashMap<>();

  ServiceMeters(MeterRegistry registry, Router router) {
    this.registry = registry;
    this.router = router;
    Tags tags = Tags.of("service", router.service());
    ofService.add(
        FunctionTimer.builder(
                "hashing.rebuilds",
                router.tracker(),
                MembershipTracker::builds,
                MembershipTracker::buildNanos,
                TimeUnit.NANOSECONDS)
            .description("Placements built, and the time it took")
            .tags(tags)
            .register(registry));
    for (Router.Refusal refusal : Router.Refusal.values()) {
      ofService.add(
          FunctionCounter.builder(
                  "hashing.rejections", router, counted -> counted.refusals(refusal))
              .description("Requests that got no node")
              .tags(tags.and("reason", Names.of(refusal)))
              .register(registry));
    }
  }

  void update(Membership membership) {
    List.copyOf(ofNodes.keySet()).stream()
        .filter(id -> !membership.ids().contains(id))
        .forEach(this::removeNode);
    membership.ids().forEach(id -> ofNodes.computeIfAbsent(id, this::register));
  }

  private List<Meter> register(String id) {
    Tags tags = Tags.of("service", router.service(), "node", id);
    NodeState state = router.state(id);
    List<Meter> meters = new ArrayList<>();
    for (Reason reason : Reason.values()) {
      meters.add(
          FunctionCounter.builder(
                  "hashing.selections", state, counted -> counted.selections(reason))
              .description("Times that the node was chosen")
              .tags(tags.and("reason", Names.of(reason)))
              .register(registry));
    }
    meters.add(
        FunctionCounter.builder("hashing.ejections", state, NodeState::ejections)
            .description("Times that the node was ejected")
            .tags(tags)
            .register(registry));
    meters.add(
        gauge(
            "hashing.node.weight",
            "The node's weight",
            tags,
            id,
            membership -> membership.member(id).node().weight()));
    meters.add(
        gauge(
            "hashing.node.share",
            "The fraction of keys that the node owns",
            tags,
            id,
            membership -> membership.placement().share(id)));
    meters.add(
        gauge(
            "hashing.node.inflight",
            "Requests to the node that have not ended",
            tags,
            id,
            membership -> router.state(id).inFlight()));
    return meters;
  }

  private Meter gauge(
      String name, String description, Tags tags, String id, ToDoubleFunction<Membership> value) {
    return Gauge.builder(
            name,
            () -> {
              Membership membership = router.tracker().current();
              return membership != null && membership.ids().contains(id)
                  ? value.applyAsDouble(membership)
                  : Double.NaN;
            })
        .description(description)
        .tags(tags)
        .register(registry);
  }

  private void removeNode(String id) {
    requireNonNull(ofNodes.remove(id)).forEach(registry::remove);
  }

  void remove() {
    ofService.forEach(registry::remove);
    List.copyOf(ofNodes.keySet()).forEach(this::removeNode);
  }
}
