package dev.hashing.spring.internal.membership;

import static java.util.Objects.requireNonNull;

import dev.hashing.Movement;
import dev.hashing.Node;
import dev.hashing.Placement;
import dev.hashing.spring.internal.config.Addresses;
import dev.hashing.spring.internal.config.HashingProperties;
import dev.hashing.spring.internal.config.ServiceSettings;
import dev.hashing.spring.internal.config.StrategyKind;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BinaryOperator;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.ServiceInstance;

/** A service's nodes and their placement, under one set of settings. Immutable. */
public final class Membership {

  private final ServiceSettings settings;
  private final Map<String, Member> members;
  private final Map<String, String> idsByAddress;
  private final Placement placement;
  private final boolean fellBack;
  private final long lapsesAt;
  private final List<Node> weighted;
  private final List<Node> inUse;
  private final Placement placementInUse;
  private final double preferredWeight;
  private final double totalWeight;
  private final List<String> warnings;
  private final Listing listing;

  Membership(Listing listing, PlacementCache.Built built, PlacementCache.Built builtInUse) {
    this.settings = listing.settings();
    this.members = listing.members();
    this.placement = built.placement();
    this.lapsesAt = Math.min(built.lapsesAt(), builtInUse.lapsesAt());
    this.fellBack = built.refusal() != null;
    this.idsByAddress =
        members.values().stream()
            .collect(
                Collectors.toMap(
                    Member::address, Member::id, BinaryOperator.minBy(Comparator.naturalOrder())));
    this.weighted = placement.nodes().stream().filter(node -> node.weight() > 0).toList();
    List<Node> preferred = weighted.stream().filter(node -> isPreferred(node.id())).toList();
    this.inUse = preferred.isEmpty() ? weighted : preferred;
    this.placementInUse = builtInUse.placement();
    this.preferredWeight = preferred.stream().mapToDouble(Node::weight).sum();
    this.totalWeight = placement.totalWeight();
    this.listing = listing;

    List<String> all = new ArrayList<>(listing.warnings());
    if (fellBack) {
      all.add("Using rendezvous for these nodes, because " + built.refusal());
    }
    HashingProperties.Prefer prefer = settings.properties().prefer();
    if (prefer != null
        && !members.isEmpty()
        && members.values().stream().noneMatch(Member::preferred)) {
      all.add(
          "No node has the metadata %s=%s that prefer asks for, so all are used"
              .formatted(prefer.metadata(), prefer.value()));
    }
    all.addAll(placement.warnings());
    settings.weights().keySet().stream()
        .filter(id -> !members.containsKey(idMeantBy(id)))
        .forEach(id -> all.add("The configured node '" + id + "' matches no instance"));
    this.warnings = List.copyOf(all);
  }

  /** Returns whether reading a list changed nothing. */
  boolean isSameAs(Listing listing, long now) {
    return settings == listing.settings()
        && now < lapsesAt
        && members.equals(listing.members())
        && this.listing.warnings().equals(listing.warnings());
  }

  /** Returns whether a list is this membership with nodes filtered out, or none. */
  boolean contains(Listing listing) {
    return settings == listing.settings()
        && members.entrySet().containsAll(listing.members().entrySet());
  }

  /** Returns when the placement should be built again. */
  long lapsesAt() {
    return lapsesAt;
  }

  public ServiceSettings settings() {
    return settings;
  }

  public Placement placement() {
    return placement;
  }

  /** Returns the strategy in use, which is not the configured one if that refused these nodes. */
  public StrategyKind strategy() {
    return fellBack ? StrategyKind.RENDEZVOUS : settings.properties().strategy();
  }

  public Set<String> ids() {
    return Collections.unmodifiableSet(members.keySet());
  }

  /** Returns the member for one of the {@link #ids()}. */
  public Member member(String id) {
    return requireNonNull(members.get(id));
  }

  /** Returns the member with this id, or null if there is none. */
  public @Nullable Member find(String id) {
    return members.get(id);
  }

  /** Returns whether the very process of another membership's member is a member of this one. */
  public boolean hasProcess(Member other) {
    Member member = members.get(other.id());
    return member != null && member.isSameProcessAs(other);
  }

  /** Returns the nodes that are not drained, sorted by id. */
  public List<Node> weighted() {
    return weighted;
  }

  /** Returns whether the node is a member, and is not drained. */
  public boolean isWeighted(String id) {
    Member member = members.get(id);
    return member != null && member.node().weight() > 0;
  }

  /** Returns whether the node is a member of both, but is another process now. */
  public boolean hasReplaced(Membership before, String id) {
    return members.containsKey(id)
        && before.members.containsKey(id)
        && !before.member(id).isSameProcessAs(member(id));
  }

  /** Returns whether the very same process had keys before, so that its caches are warm. */
  public boolean keeps(Membership before, String id) {
    return before.isWeighted(id) && !hasReplaced(before, id);
  }

  /** Returns whether the node is a member with the metadata that {@code prefer} asks for. */
  public boolean isPreferred(String id) {
    Member member = members.get(id);
    return member != null && member.preferred();
  }

  /** Returns the weighted nodes that are preferred, or all of them if none is. */
  public List<Node> inUse() {
    return inUse;
  }

  /** Returns whether {@code prefer} leaves some weighted nodes out of use. */
  public boolean prefersSome() {
    return inUse.size() < weighted.size();
  }

  /**
   * Returns the placement of the nodes in use alone. It gives them in the same order as the whole
   * placement does, without the cost of walking past the others.
   */
  public Placement placementInUse() {
    return placementInUse;
  }

  /** Returns the weight of the nodes that are preferred, or of those that are not. */
  public double weightOf(boolean preferred) {
    return preferred ? preferredWeight : totalWeight - preferredWeight;
  }

  public List<String> warnings() {
    return warnings;
  }

  /** Returns whether there are Kubernetes pods, and none showed this label or annotation. */
  public boolean podsLack(String name) {
    return listing.podsLack(name);
  }

  /** Returns the id of the member that someone means by this name, or else the name. */
  public String idMeantBy(String name) {
    return members.containsKey(name)
        ? name
        : members.values().stream()
            .filter(member -> Member.names(member.id(), member.secure()).contains(name))
            .map(Member::id)
            .findFirst()
            .orElse(name);
  }

  /**
   * Returns what would move if this placement gave way to another, or null if either has no owner
   * for any key. Its cost is fit for a log line or an endpoint.
   */
  public @Nullable Movement movementTo(Placement next) {
    if (totalWeight == 0 || next.totalWeight() == 0) {
      return null;
    }
    // The slowest strategy takes a digest for each node, so the sample shrinks as the fleet grows.
    int nodes = placement.nodes().size() + next.nodes().size();
    return Movement.between(placement, next, Math.max(500, Math.min(100_000, 4_000_000 / nodes)));
  }

  /** Returns the node id of an instance, which Gateway MVC may have wrapped, hiding its own id. */
  public String idOf(ServiceInstance instance) {
    String given = Listing.givenId(instance, settings.nodeIds());
    if (given != null) {
      return given;
    }
    String address = Addresses.of(instance.getHost(), instance.getPort());
    return idsByAddress.getOrDefault(address, address);
  }
}
