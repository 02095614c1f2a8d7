package dev.hashing.spring.internal.client;

import dev.hashing.spring.AllNodesDrainedException;
import dev.hashing.spring.KeyOwners;
import dev.hashing.spring.internal.membership.Offer;
import java.util.List;
import java.util.stream.Stream;
import org.springframework.cloud.client.ServiceInstance;
import reactor.core.publisher.Mono;

/** Answers {@link KeyOwners} from the placement that requests are routed by. */
public final class PlacementKeyOwners implements KeyOwners {

  private final ServiceDirectory directory;

  public PlacementKeyOwners(ServiceDirectory directory) {
    this.directory = directory;
  }

  @Override
  public Mono<List<ServiceInstance>> ownersAsync(String service, String key, int count) {
    if (count < 0) {
      return Mono.error(
          new IllegalArgumentException("count is " + count + "; it cannot be negative"));
    }
    return directory
        .balancerAsync(service)
        .flatMap(balancer -> owners(balancer, key, count))
        .switchIfEmpty(
            Mono.error(
                () ->
                    new IllegalArgumentException(
                        "Service '"
                            + service
                            + "' is not hashed: it is not under hashing.services, or has a balancer of its own")));
  }

  private static Mono<List<ServiceInstance>> owners(
      HashingLoadBalancer balancer, String key, int count) {
    HashedService service = balancer.service();
    if (service == null) {
      return Mono.empty();
    }
    return service
        .router()
        .tracker()
        .offer(balancer.source(), service.settings())
        .map(offer -> owners(service, offer, key, count));
  }

  private static List<ServiceInstance> owners(
      HashedService service, Offer offer, String key, int count) {
    if (offer.isEmpty()) {
      return List.of();
    }
    if (offer.membership().weighted().isEmpty()) {
      throw new AllNodesDrainedException(service.router().service());
    }
    return offer
        .membership()
        .placement()
        .owners(service.keys().bytes(key), offer.isFiltered() ? Integer.MAX_VALUE : count)
        .stream()
        .flatMap(node -> Stream.ofNullable(offer.instance(node.id())))
        .limit(count)
        .toList();
  }
}
