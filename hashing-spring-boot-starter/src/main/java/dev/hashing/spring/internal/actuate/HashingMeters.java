package dev.hashing.spring.internal.actuate;

import dev.hashing.spring.internal.client.RouterObserver;
import dev.hashing.spring.internal.membership.Membership;
import dev.hashing.spring.internal.routing.Router;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;

/** Publishes the routers' counts. Meters read them when asked, so a request pays nothing. */
public final class HashingMeters implements MeterBinder, RouterObserver {

  private final List<MeterRegistry> registries = new ArrayList<>();
  private final Map<Router, Membership> memberships = new HashMap<>();
  private final Map<Router, List<ServiceMeters>> meters = new HashMap<>();

  @Override
  public synchronized void bindTo(MeterRegistry registry) {
    registries.add(registry);
    meters.forEach((router, bound) -> bound.add(new ServiceMeters(registry, router)));
    Map.copyOf(memberships).forEach(this::changed);
  }

  @Override
  public synchronized void opened(Router router) {
    meters.put(
        router,
        registries.stream()
            .map(registry -> new ServiceMeters(registry, router))
            .collect(Collectors.toCollection(ArrayList::new)));
  }

  @Override
  public synchronized void changed(Router router, Membership membership) {
    memberships.put(router, membership);
    meters.getOrDefault(router, List.of()).forEach(service -> service.update(membership));
  }

  @Override
  public synchronized void closed(Router router) {
    memberships.remove(router);
    Objects.requireNonNullElse(meters.remove(router), List.<ServiceMeters>of())
        .forEach(ServiceMeters::remove);
  }
}
