package dev.hashing.spring.internal.membership;

import static java.util.Objects.requireNonNull;

import dev.hashing.Node;
import dev.hashing.Placement;
import dev.hashing.spring.internal.config.Addresses;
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
import org.springframework.cloud.client.ServiceInstance;

/** A service's nodes and their placement, under one set of settings. Immutable. */
public final class Membership {

  private final ServiceSettings settings;
  private final Map<String, Member> members;
  private final Map<String, String> idsByAddress;
  private final Placement placement;
  private final boolean fellBack;
  private final List<Node> weighted;
  private final double totalWeight;
  private final List<String> warnings;
  private final Set<String> listingWarnings;

  Membership(ServiceSettings settings, Listing listing, PlacementCache.Built built) {
    this.settings = settings;
    this.members = listing.members();
    this.placement = built.placement();
    this.fellBack = built.refusal() != null;
    this.idsByAddress =
        members.values().stream()
            .collect(
                Collectors.toMap(
                    Member::address, Member::id, BinaryOperator.minBy(Comparator.naturalOrder())));
    this.weighted = placement.nodes().stream().filter(node -> node.weight() > 0).toList();
    this.totalWeight = placement.totalWeight();
    this.listingWarnings = listing.warnings();

    List<String> all = new ArrayList<>(listingWarnings);
    if (fellBack) {
      all.add("Using rendezvous for these nodes, because " + built.refusal());
    }
    all.addAll(placement.warnings());
    settings.weights().keySet().stream()
        .filter(id -> !members.containsKey(id))
        .forEach(id -> all.add("The configured node '" + id + "' matches no instance"));
    this.warnings = List.copyOf(all);
  }

  /** Returns whether reading a list changed nothing. */
  boolean isSameAs(Listing listing, ServiceSettings under) {
    return settings == under
        && members.equals(listing.members())
        && listingWarnings.equals(listing.warnings());
  }

  /** Returns whether a list is this membership with nodes filtered out, or none. */
  boolean contains(Listing listing, ServiceSettings under) {
    return settings == under && members.entrySet().containsAll(listing.members().entrySet());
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

  /** Returns the nodes that are not drained, sorted by id. */
  public List<Node> weighted() {
    return weighted;
  }

  public double totalWeight() {
    return totalWeight;
  }

  public List<String> warnings() {
    return warnings;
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
