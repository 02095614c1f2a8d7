package dev.hashing.spring.internal.service;

import dev.hashing.spring.KeyOwnership;
import dev.hashing.spring.internal.config.Addresses;
import dev.hashing.spring.internal.config.Names;
import dev.hashing.spring.internal.membership.Membership;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.serviceregistry.Registration;
import org.springframework.util.StringUtils;
import reactor.core.publisher.Mono;

/**
 * Answers {@link KeyOwnership} from the placement that requests are routed by.
 *
 * <p>A registration is matched by its address, whatever {@code node-id} is. Some registries give it
 * no id, or give several instances the same, and the address is where a key's requests go.
 */
final class PlacementOwnership implements KeyOwnership {
  private static final Log LOG = LogFactory.getLog(PlacementOwnership.class);

  /**
   * This instance's place in a membership.
   *
   * @param names what it goes by: its {@code self} property, or else its registered addresses
   * @param ids the nodes that it is, which are several if its address is listed under several ids
   */
  private record Place(Membership membership, List<String> names, List<String> ids) {}

  private final CurrentOffers offers;
  private final Supplier<List<Registration>> registrations;

  /** By service. Finding a place takes a look at every node, so the last one is kept. */
  private final Map<String, Place> places = new ConcurrentHashMap<>();

  PlacementOwnership(CurrentOffers offers, Supplier<List<Registration>> registrations) {
    this.offers = offers;
    this.registrations = registrations;
  }

  @Override
  public boolean owns(String service, String key) {
    return ownsAsync(service, key).blockOptional().orElseThrow();
  }

  @Override
  public Mono<Boolean> ownsAsync(String service, String key) {
    return Mono.defer(
        () -> {
          // On the caller's thread, which may hold the lock that creating these beans needs.
          List<Registration> registered = registrations.get();
          return offers.of(service).map(found -> owns(found, registered, key));
        });
  }

  private boolean owns(CurrentOffers.Found found, List<Registration> registered, String key) {
    Membership membership = found.offer().membership();
    List<String> own = place(found.service().name(), membership, registered).ids();
    return !membership.weighted().isEmpty()
        && own.contains(membership.placement().owner(found.service().keys().bytes(key)).id());
  }

  @SuppressWarnings("ReferenceEquality") // a membership is replaced, never changed
  private Place place(String service, Membership membership, List<Registration> registered) {
    String self = membership.settings().self();
    List<String> names = self != null ? List.of(self) : addresses(service, registered);
    Place last = places.get(service);
    if (last != null && last.membership() == membership && last.names().equals(names)) {
      return last;
    }
    List<String> ids =
        self != null
            ? Stream.of(membership.idMeantBy(self)).filter(membership.ids()::contains).toList()
            : membership.ids().stream()
                .filter(id -> names.contains(membership.member(id).address()))
                .toList();
    Place place = new Place(membership, names, ids);
    report(service, places.put(service, place), place);
    return place;
  }

  /** They are read each time, since a registration may learn its port after it is made. */
  private static List<String> addresses(String service, List<Registration> registered) {
    if (registered.isEmpty()) {
      throw new IllegalStateException(
          "Nothing says which node of service '%s' this instance is: it has no Registration bean. Set hashing.services.%s.self to its node id."
              .formatted(service, service));
    }
    return registered.stream()
        .filter(registration -> StringUtils.hasText(registration.getHost()))
        .map(registration -> Addresses.of(registration.getHost(), registration.getPort()))
        .toList();
  }

  /** An instance that never finds itself would otherwise do none of its work, in silence. */
  private static void report(String service, @Nullable Place before, Place now) {
    if (before != null && before.ids().equals(now.ids())) {
      return;
    }
    if (now.ids().isEmpty()) {
      LOG.warn(
          Names.printable(
              "Service '%s' does not list this instance, %s, so it owns no key. That is usual just after a start. If it lasts, set hashing.services.%s.self to its node id"
                  .formatted(service, now.names(), service)));
    } else {
      LOG.info(Names.printable("Service '" + service + "' lists this instance as " + now.ids()));
    }
  }
}
