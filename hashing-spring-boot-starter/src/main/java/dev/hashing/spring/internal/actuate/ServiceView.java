package dev.hashing.spring.internal.actuate;

import dev.hashing.Node;
import dev.hashing.Placement;
import dev.hashing.spring.internal.client.HashedService;
import dev.hashing.spring.internal.config.Names;
import dev.hashing.spring.internal.membership.Member;
import dev.hashing.spring.internal.membership.Membership;
import dev.hashing.spring.internal.membership.Offer;
import dev.hashing.spring.internal.routing.Condition;
import dev.hashing.spring.internal.routing.NodeState;
import dev.hashing.spring.internal.routing.Router;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Describes a service at one membership. It reads no metadata, and builds URIs from addresses. */
final class ServiceView {

  private final Router router;
  private final Membership membership;
  private final Placement placement;
  private final List<String> warnings;

  ServiceView(HashedService service, Offer offer, List<String> setUpWarnings) {
    router = service.router();
    membership = offer.membership();
    placement = membership.placement();
    warnings = new ArrayList<>(setUpWarnings);
    warnings.addAll(membership.warnings());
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
      Descriptors.@Nullable Lookup lookup,
      Descriptors.@Nullable Preview preview) {
    return new Descriptors.Service(
        router.service(),
        Names.of(membership.strategy()),
        placement.fingerprint(),
        SettingsView.of(membership.settings()),
        placement.nodes().stream().map(this::detail).toList(),
        warnings,
        configurationError,
        lookup,
        preview);
  }

  private Descriptors.NodeDetail detail(Node node) {
    Member member = membership.member(node.id());
    NodeState state = router.state(node.id());
    Condition condition = router.condition(node, membership);
    return new Descriptors.NodeDetail(
        node.id(),
        (member.secure() ? "https://" : "http://") + member.address(),
        node.weight(),
        Names.of(member.weightSource()),
        placement.targetShare(node.id()),
        placement.share(node.id()),
        Names.of(condition.state()),
        Objects.toString(condition.until(), null),
        state.inFlight(),
        state.requests());
  }
}
