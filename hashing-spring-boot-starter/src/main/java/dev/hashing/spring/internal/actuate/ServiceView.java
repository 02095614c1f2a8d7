package dev.hashing.spring.internal.actuate;

import dev.hashing.Node;
import dev.hashing.Placement;
import dev.hashing.spring.internal.config.Names;
import dev.hashing.spring.internal.health.NodeHealth;
import dev.hashing.spring.internal.health.evidence.Cause;
import dev.hashing.spring.internal.membership.Member;
import dev.hashing.spring.internal.membership.Membership;
import dev.hashing.spring.internal.membership.Offer;
import dev.hashing.spring.internal.service.HashedService;
import dev.hashing.spring.internal.service.HotKeys;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Describes a service at one membership. It reads no metadata, and builds URIs from addresses. */
final class ServiceView {
  private record Standing(String state, @Nullable Instant until) {}

  private final HashedService service;
  private final Offer offer;
  private final Offer routed;
  private final Membership membership;
  private final Placement placement;
  private final List<String> warnings;

  ServiceView(HashedService service, Offer offer, Offer routed, List<String> setUpWarnings) {
    this.service = service;
    this.offer = offer;
    this.routed = routed;
    membership = offer.membership();
    placement = membership.placement();
    warnings = new ArrayList<>(setUpWarnings);
    warnings.addAll(membership.warnings());
    warnings.addAll(service.warnings());
    service.health().outliers().warning().ifPresent(warnings::add);
    if (membership.weighted().isEmpty()) {
      warnings.add(offer.isEmpty() ? "Discovery lists no instance" : "Every node is drained");
    }
  }

  Descriptors.Summary summary() {
    List<Descriptors.Weight> nodes =
        placement.nodes().stream()
            .map(node -> new Descriptors.Weight(node.id(), node.weight()))
            .toList();
    return new Descriptors.Summary(
        Names.of(membership.strategy()), placement.fingerprint(), nodes, warnings);
  }

  Descriptors.Service detail(
      @Nullable String configurationError,
      @Nullable LookupQuery lookup,
      @Nullable String preview,
      @Nullable String previewStrategy) {
    return new Descriptors.Service(
        service.name(),
        Names.of(membership.strategy()),
        placement.fingerprint(),
        SettingsView.of(membership.settings()),
        placement.nodes().stream().map(this::detail).toList(),
        warnings,
        configurationError,
        lookup == null ? null : lookup.answer(service, offer, routed),
        preview == null && previewStrategy == null
            ? null
            : Previews.of(membership, preview, previewStrategy),
        hotKeys());
  }

  private @Nullable List<Descriptors.HotKey> hotKeys() {
    List<HotKeys.HotKey> busiest = service.hotKeys();
    return busiest == null
        ? null
        : busiest.stream()
            .map(hot -> new Descriptors.HotKey(hot.key(), hot.share(), hot.owner()))
            .toList();
  }

  private Descriptors.NodeDetail detail(Node node) {
    Member member = membership.member(node.id());
    NodeHealth health = service.health().node(node.id());
    Standing standing = standing(node, health);
    Cause cause = node.weight() == 0 ? null : health.cause();
    return new Descriptors.NodeDetail(
        node.id(),
        member.uri(),
        node.weight(),
        Names.of(member.weightSource()),
        membership.placementInUse().targetShare(node.id()),
        membership.placementInUse().share(node.id()),
        standing.state(),
        Objects.toString(standing.until(), null),
        cause == null ? null : cause.reason(),
        cause == null ? null : cause.evidence(),
        membership.settings().properties().prefer() == null ? null : member.preferred(),
        health.inFlight(),
        service.router().selections(node.id()).total());
  }

  private Standing standing(Node node, NodeHealth health) {
    if (node.weight() == 0) {
      return new Standing("drained", null);
    }
    Instant trial = health.trialAt();
    if (trial != null) {
      return new Standing("ejected", trial);
    }
    Instant warm = service.router().warmAt(node.id(), membership);
    return new Standing(warm == null ? "active" : "warming", warm);
  }
}
