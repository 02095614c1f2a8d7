package dev.hashing.spring.internal.service;

import dev.hashing.spring.AllNodesDrainedException;
import dev.hashing.spring.KeyOwners;
import dev.hashing.spring.internal.membership.Offer;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.stream.Stream;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.cloud.client.ServiceInstance;
import reactor.core.publisher.Mono;

/** Answers {@link KeyOwners} from the placement that requests are routed by. */
final class PlacementKeyOwners implements KeyOwners {
  private final CurrentOffers offers;

  PlacementKeyOwners(
      ServiceDirectory directory, ConfigurableListableBeanFactory beans, Executor worker) {
    this.offers = new CurrentOffers(directory, beans, worker);
  }

  @Override
  public Mono<List<ServiceInstance>> ownersAsync(String service, String key, int count) {
    if (count < 0) {
      return Mono.error(
          new IllegalArgumentException("count is " + count + "; it cannot be negative"));
    }
    return offers.of(service).map(found -> owners(found.service(), found.offer(), key, count));
  }

  private static List<ServiceInstance> owners(
      HashedService service, Offer offer, String key, int count) {
    if (offer.isEmpty()) {
      return List.of();
    }
    if (offer.isDrained()) {
      throw new AllNodesDrainedException(service.name());
    }
    return offer
        .membership()
        .placement()
        .owners(service.keys().bytes(key), offer.isWhole() ? count : Integer.MAX_VALUE)
        .stream()
        .flatMap(node -> Stream.ofNullable(offer.instance(node.id())))
        .limit(count)
        .toList();
  }
}
