package dev.hashing.spring.internal.membership;

import static java.util.Objects.requireNonNull;

import dev.hashing.Node;
import dev.hashing.spring.internal.config.Addresses;
import dev.hashing.spring.internal.config.HashingProperties;
import dev.hashing.spring.internal.config.Names;
import dev.hashing.spring.internal.config.NodeIdSource;
import dev.hashing.spring.internal.config.ServiceSettings;
import dev.hashing.spring.internal.config.Values;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.util.StringUtils;

/**
 * A supplier's list, read as nodes.
 *
 * @param members by id, with duplicated instances collapsed
 * @param instances the instance of each member
 * @param warnings what was odd about the list; they quote no metadata, since the endpoint shows
 *     them
 */
record Listing(
    ServiceSettings settings,
    Map<String, Member> members,
    Map<String, ServiceInstance> instances,
    Set<String> warnings) {

  /** Decides between instances with one id, whatever their order in the list. */
  private static final Comparator<Member> PRECEDENCE =
      Comparator.comparing(Member::address)
          .thenComparing(Member::weightSource)
          .thenComparingDouble(member -> -member.node().weight())
          .thenComparing(Member::secure)
          .thenComparing(Member::preferred);

  private record Weighed(Node node, Member.WeightSource source) {}

  static Listing of(List<ServiceInstance> list, ServiceSettings settings) {
    Listing listing = new Listing(settings, new HashMap<>(), new HashMap<>(), new TreeSet<>());
    Set<ServiceInstance> seen = Collections.newSetFromMap(new IdentityHashMap<>());
    for (ServiceInstance instance : list) {
      if (seen.add(instance)) { // the weighted supplier repeats each one many times
        listing.add(instance);
      }
    }
    return listing;
  }

  private void add(ServiceInstance instance) {
    if (!StringUtils.hasText(instance.getHost())) {
      warnings.add("An instance has no host, and is left out");
      return;
    }
    String address = Addresses.of(instance.getHost(), instance.getPort());
    String id = givenId(instance, settings.nodeIds());
    if (id == null && !settings.nodeIds().isAddress()) {
      warnings.add(
          "The instance at "
              + address
              + " has no "
              + settings.properties().nodeId()
              + ", so its address is its id");
    }
    Weighed weighed = weigh(id == null ? address : id, instance);
    Member member =
        new Member(
            weighed.node(),
            address,
            instance.isSecure(),
            weighed.source(),
            isPreferred(instance, settings),
            Registries.of(instance).incarnation(instance));
    Member rival = members.get(member.id());
    if (rival != null && !rival.address().equals(address)) {
      warnings.add(
          "Several addresses have the id '" + member.id() + "'; only the lowest gets requests");
    }
    if (rival == null || PRECEDENCE.compare(member, rival) < 0) {
      members.put(member.id(), member);
      instances.put(member.id(), instance);
    }
  }

  private Weighed weigh(String id, ServiceInstance instance) {
    Double configured =
        Member.names(id, instance.isSecure()).stream()
            .map(settings.weights()::get)
            .filter(Objects::nonNull)
            .findFirst()
            .orElse(null);
    if (configured != null) {
      return new Weighed(Node.of(id, configured), Member.WeightSource.CONFIGURATION);
    }
    String ignored =
        Registries.of(instance).ignoredWeight(instance, settings.properties().weightMetadata());
    if (ignored != null) {
      warnings.add(ignored);
    }
    String text = weightText(instance, settings);
    if (text != null) {
      try {
        Node node = Node.of(id, Values.weight(text));
        settings.strategy().check(node);
        return new Weighed(node, Member.WeightSource.REGISTRY);
      } catch (IllegalArgumentException bad) {
        warnings.add(
            "Node '"
                + id
                + "' has a weight in the registry that "
                + Names.of(settings.properties().strategy())
                + " cannot use, so its weight is 1");
      }
    }
    return new Weighed(Node.of(id), Member.WeightSource.DEFAULT);
  }

  /** Returns the id that the instance carries, or null if its address must serve. */
  static @Nullable String givenId(ServiceInstance instance, NodeIdSource source) {
    String text = idText(instance, source);
    return text == null || text.isBlank() ? null : text.strip();
  }

  static @Nullable String idText(ServiceInstance instance, NodeIdSource source) {
    if (source.isAddress()) {
      return null;
    }
    return source.metadata() == null
        ? instance.getInstanceId()
        : metadata(instance, source.metadata());
  }

  static @Nullable String weightText(ServiceInstance instance, ServiceSettings settings) {
    return Registries.of(instance).weight(instance, settings.properties().weightMetadata());
  }

  static boolean isPreferred(ServiceInstance instance, ServiceSettings settings) {
    HashingProperties.Prefer prefer = settings.properties().prefer();
    String text = prefer == null ? null : metadata(instance, requireNonNull(prefer.metadata()));
    return text != null && text.strip().equalsIgnoreCase(requireNonNull(prefer).value());
  }

  private static @Nullable String metadata(ServiceInstance instance, String name) {
    return Registries.of(instance).metadata(instance, name);
  }

  /** Returns whether there are Kubernetes pods in the list, and none has this metadata entry. */
  boolean podsLack(String name) {
    List<ServiceInstance> pods = instances.values().stream().filter(Registries::isPod).toList();
    return !pods.isEmpty() && pods.stream().allMatch(pod -> metadata(pod, name) == null);
  }
}
