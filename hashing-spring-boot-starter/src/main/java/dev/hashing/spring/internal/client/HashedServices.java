package dev.hashing.spring.internal.client;

import dev.hashing.spring.HashKeyResolver;
import dev.hashing.spring.internal.config.ServiceSettings;
import dev.hashing.spring.internal.key.KeyExtractor;
import dev.hashing.spring.internal.membership.ChangeReporter;
import dev.hashing.spring.internal.membership.InstanceSource;
import dev.hashing.spring.internal.membership.Membership;
import dev.hashing.spring.internal.routing.Router;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.context.environment.EnvironmentChangeEvent;
import org.springframework.context.ApplicationEventPublisher;
import org.springframework.context.ApplicationListener;

/** The services that are being hashed, by name in lower case. One appears at its first use. */
public final class HashedServices implements ApplicationListener<EnvironmentChangeEvent> {

  private static final Log LOG = LogFactory.getLog(HashedServices.class);

  private final LiveSettings settings;
  private final Supplier<List<HashKeyResolver>> resolvers;
  private final InstantSource clock;
  private final ApplicationEventPublisher publisher;
  private final List<RouterObserver> observers;

  /** Empty for a service that is known not to be hashed. Written under this object's lock. */
  private final Map<String, Optional<HashedService>> services = new ConcurrentHashMap<>();

  public HashedServices(
      LiveSettings settings,
      Supplier<List<HashKeyResolver>> resolvers,
      InstantSource clock,
      ApplicationEventPublisher publisher,
      List<RouterObserver> observers) {
    this.settings = settings;
    this.resolvers = resolvers;
    this.clock = clock;
    this.publisher = publisher;
    this.observers = observers;
  }

  /** Returns the service if it is hashed and has been used. */
  @Nullable HashedService find(String name) {
    return services.getOrDefault(name, Optional.empty()).orElse(null);
  }

  /** Returns whether a service that is about to be used for the first time has a load bound. */
  boolean willBoundLoad(String name) {
    ServiceSettings found = services.containsKey(name) ? null : settings.current().of(name);
    return found != null && found.boundsLoad();
  }

  /** Returns the service if it is hashed. */
  @Nullable HashedService open(String name, Supplier<InstanceSource> source) {
    Optional<HashedService> known = services.get(name);
    if (known == null) {
      // Outside the lock, since getting the source may create beans.
      known = create(name, source.get());
    }
    return known.orElse(null);
  }

  private synchronized Optional<HashedService> create(String name, InstanceSource source) {
    return services.computeIfAbsent(
        name,
        unused ->
            Optional.ofNullable(settings.current().of(name))
                .map(found -> bind(found, newRouter(name, found, source))));
  }

  private Router newRouter(String name, ServiceSettings found, InstanceSource source) {
    Router router =
        new Router(name, found, source, clock, this::observe, new ChangeReporter(name, publisher));
    observers.forEach(observer -> observer.opened(router));
    return router;
  }

  private HashedService bind(ServiceSettings found, Router router) {
    return new HashedService(found, new KeyExtractor(router.service(), found, resolvers), router);
  }

  private synchronized void observe(Router router, Membership membership) {
    HashedService service = find(router.service());
    if (service != null && service.router().equals(router)) {
      observers.forEach(observer -> observer.changed(router, membership));
    }
  }

  @Override
  public synchronized void onApplicationEvent(EnvironmentChangeEvent event) {
    settings.reload();
    services.values().removeIf(Optional::isEmpty);
    for (HashedService service : services.values().stream().flatMap(Optional::stream).toList()) {
      Router router = service.router();
      ServiceSettings next = settings.current().of(router.service());
      if (next == null) {
        services.remove(router.service());
        observers.forEach(observer -> observer.closed(router));
      } else if (!next.properties().equals(service.settings().properties())) {
        router.tracker().use(next);
        services.put(router.service(), Optional.of(bind(next, router)));
        router
            .tracker()
            .refresh()
            .subscribe(
                null, error -> LOG.warn("Could not apply the new hashing properties yet", error));
      }
    }
  }
}
