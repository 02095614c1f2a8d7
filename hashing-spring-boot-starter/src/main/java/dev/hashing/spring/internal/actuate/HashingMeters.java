package dev.hashing.spring.internal.actuate;

import dev.hashing.spring.internal.membership.Membership;
import dev.hashing.spring.internal.service.HashedService;
import dev.hashing.spring.internal.service.HashedServices;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;

/** Publishes the services' counts. Meters read them when asked, so a request pays nothing. */
public final class HashingMeters implements MeterBinder, HashedServices.Observer {
  private final List<MeterRegistry> registries = new ArrayList<>();
  private final Map<HashedService, List<ServiceMeters>> meters = new HashMap<>();
  private final Map<HashedService, Membership> memberships = new HashMap<>();

  @Override
  public synchronized void bindTo(MeterRegistry registry) {
    registries.add(registry);
    meters.forEach((service, bound) -> bound.add(new ServiceMeters(registry, service)));
    Map.copyOf(memberships).forEach(this::changed);
  }

  @Override
  public synchronized void opened(HashedService service) {
    meters.put(
        service,
        registries.stream()
            .map(registry -> new ServiceMeters(registry, service))
            .collect(Collectors.toCollection(ArrayList::new)));
  }

  @Override
  public synchronized void changed(HashedService service, Membership membership) {
    List<ServiceMeters> bound = meters.get(service);
    if (bound != null) {
      memberships.put(service, membership);
      bound.forEach(inRegistry -> inRegistry.update(membership));
    }
  }

  @Override
  public synchronized void closed(HashedService service) {
    memberships.remove(service);
    Objects.requireNonNullElse(meters.remove(service), List.<ServiceMeters>of())
        .forEach(ServiceMeters::remove);
  }
}
