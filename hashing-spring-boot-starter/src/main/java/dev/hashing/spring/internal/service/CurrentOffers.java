package dev.hashing.spring.internal.service;

import dev.hashing.spring.internal.config.Names;
import dev.hashing.spring.internal.membership.Offer;
import java.time.Duration;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** Finds the nodes that a service has now, for a caller that has its name and no request. */
final class CurrentOffers {
  /** Longer than Spring waits for discovery. A shared lookup that never ended would stop all. */
  private static final Duration LONGEST_WAIT = Duration.ofMinutes(1);

  record Found(HashedService service, Offer offer) {}

  private final ServiceDirectory directory;
  private final ConfigurableListableBeanFactory beans;
  private final Scheduler worker;

  /** The balancer of each service that has been reached, by its name in lower case. */
  private final Map<String, ServiceDirectory.Balancer> reached = new ConcurrentHashMap<>();

  /** The lookups under way, each shared by all who ask meanwhile. */
  private final Map<String, Mono<Found>> pending = new ConcurrentHashMap<>();

  CurrentOffers(
      ServiceDirectory directory, ConfigurableListableBeanFactory beans, Executor worker) {
    this.directory = directory;
    this.beans = beans;
    this.worker = Schedulers.fromExecutor(worker);
  }

  /** Signals {@link IllegalArgumentException} if the service is not hashed. */
  Mono<Found> of(String service) {
    return Mono.defer(() -> find(service));
  }

  private Mono<Found> find(String service) {
    String name = Names.lower(service);
    boolean first = !reached.containsKey(name);
    if (first && isCreatingBeans()) {
      // The caller may hold Spring's lock on beans, for which any other thread would wait for ever.
      return ask(service);
    }
    return pending.computeIfAbsent(
        name,
        unused ->
            (first ? ask(service).subscribeOn(worker) : ask(service))
                .doOnTerminate(() -> pending.remove(name))
                .cache());
  }

  private boolean isCreatingBeans() {
    return Arrays.stream(beans.getBeanDefinitionNames()).anyMatch(beans::isCurrentlyInCreation);
  }

  private Mono<Found> ask(String name) {
    return Mono.defer(
        () -> {
          ServiceDirectory.Balancer balancer = reach(name);
          HashedService service = balancer == null ? null : balancer.service();
          if (balancer == null || service == null) {
            throw new IllegalArgumentException(
                "Service '"
                    + name
                    + "' is not hashed: it is not under hashing.services, is turned off, or has a balancer of its own");
          }
          return service
              .tracker()
              .offer(balancer.source(), service.settings())
              .timeout(LONGEST_WAIT)
              .map(offer -> new Found(service, offer));
        });
  }

  private ServiceDirectory.@Nullable Balancer reach(String name) {
    if (!reached.containsKey(Names.lower(name))) {
      directory
          .find(name)
          .map(directory::balancer)
          .ifPresent(balancer -> reached.put(Names.lower(name), balancer));
    }
    return reached.get(Names.lower(name));
  }
}
