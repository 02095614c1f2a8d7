package dev.hashing.spring.internal.actuate;

import static java.util.Objects.requireNonNull;

import dev.hashing.spring.internal.health.NodeHealth;
import dev.hashing.spring.internal.membership.Membership;
import dev.hashing.spring.internal.membership.MembershipTracker;
import dev.hashing.spring.internal.service.HashedService;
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
import java.util.function.LongSupplier;
import java.util.function.ToDoubleFunction;

/** The meters of one service in one registry. */
final class ServiceMeters {
  private final MeterRegistry registry;
  private final HashedService service;
  private final Tags tags;
  private final List<Meter> ofService;
  private final Map<String, List<Meter>> ofNodes = new HashMap<>();

  /** Whether a node may have had meters here before. */
  private boolean anyLeft;

  ServiceMeters(MeterRegistry registry, HashedService service) {
    this.registry = registry;
    this.service = service;
    this.tags = Tags.of("service", service.name());
    Meter rebuilds =
        FunctionTimer.builder(
                "hashing.rebuilds",
                service.tracker(),
                MembershipTracker::builds,
                MembershipTracker::buildNanos,
                TimeUnit.NANOSECONDS)
            .description("Placements built, and the time it took")
            .tags(tags)
            .register(registry);
    this.ofService =
        List.of(
            rebuilds,
            rejections("no-key", service::refusedForNoKey),
            rejections("all-drained", service::refusedAsDrained));
  }

  private Meter rejections(String reason, LongSupplier count) {
    return counter(
        "hashing.rejections", "Requests that got no node", tags.and("reason", reason), count);
  }

  void update(Membership membership) {
    List.copyOf(ofNodes.keySet()).stream()
        .filter(id -> !membership.ids().contains(id))
        .forEach(this::removeNode);
    membership.ids().forEach(id -> ofNodes.computeIfAbsent(id, this::register));
  }

  private List<Meter> register(String id) {
    Tags node = tags.and("node", id);
    NodeHealth health = service.health().node(id);
    List<Meter> meters = new ArrayList<>();
    service
        .router()
        .selections(id)
        .forEach(
            (reason, count) ->
                meters.add(
                    counter(
                        "hashing.selections",
                        "Times that the node was chosen",
                        node.and("reason", reason),
                        count)));
    meters.add(
        counter("hashing.ejections", "Times that the node was ejected", node, health::ejections));
    meters.add(
        gauge("weight", "The node's weight", id, members -> members.member(id).node().weight()));
    meters.add(
        gauge(
            "share",
            "The fraction of keys that the node owns",
            id,
            members -> members.placementInUse().share(id)));
    meters.add(
        gauge(
            "inflight",
            "Requests to the node that have not ended",
            id,
            members -> service.health().node(id).inFlight()));
    return meters;
  }

  /**
   * A node's counts outlive its meters. New meters start from 0, or a step registry would publish
   * the whole count again.
   */
  private Meter counter(String name, String description, Tags all, LongSupplier count) {
    long published = anyLeft ? count.getAsLong() : 0;
    return FunctionCounter.builder(name, service, alive -> (double) (count.getAsLong() - published))
        .description(description)
        .tags(all)
        .register(registry);
  }

  private Meter gauge(
      String name, String description, String id, ToDoubleFunction<Membership> value) {
    return Gauge.builder(
            "hashing.node." + name,
            () -> {
              Membership membership = service.tracker().current();
              return membership != null && membership.ids().contains(id)
                  ? value.applyAsDouble(membership)
                  : Double.NaN;
            })
        .description(description)
        .tags(tags.and("node", id))
        .register(registry);
  }

  private void removeNode(String id) {
    anyLeft = true;
    requireNonNull(ofNodes.remove(id)).forEach(registry::remove);
  }

  void remove() {
    ofService.forEach(registry::remove);
    List.copyOf(ofNodes.keySet()).forEach(this::removeNode);
  }
}
