package dev.hashing.spring.internal.client;

import dev.hashing.spring.internal.client.scope.Scope;
import dev.hashing.spring.internal.config.Names;
import dev.hashing.spring.internal.membership.InstanceSource;
import dev.hashing.spring.internal.routing.Trail;
import dev.hashing.spring.internal.service.HashedService;
import dev.hashing.spring.internal.service.HashedServices;
import dev.hashing.spring.internal.service.ServiceDirectory;
import io.micrometer.observation.ObservationRegistry;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.loadbalancer.Request;
import org.springframework.cloud.client.loadbalancer.Response;
import org.springframework.cloud.loadbalancer.core.ReactorLoadBalancer;
import org.springframework.cloud.loadbalancer.core.ReactorServiceInstanceLoadBalancer;
import reactor.core.publisher.Mono;

/**
 * The balancer of one service. It stands in front of Spring's default balancer, and hands requests
 * to that whenever the service is not hashed, because balancers outlive a refresh.
 */
final class HashingLoadBalancer
    implements ReactorServiceInstanceLoadBalancer, ServiceDirectory.Balancer {
  private final String name;
  private final HashedServices services;
  private final ChoiceReporter reporter;
  private final Supplier<InstanceSource> source;
  private final ReactorLoadBalancer<ServiceInstance> unhashed;

  HashingLoadBalancer(
      String serviceId,
      HashedServices services,
      Supplier<InstanceSource> source,
      Supplier<ObservationRegistry> observations,
      ReactorLoadBalancer<ServiceInstance> unhashed) {
    this.name = Names.lower(serviceId);
    this.services = services;
    this.source = source;
    this.reporter = new ChoiceReporter(name, observations);
    this.unhashed = unhashed;
  }

  @Override
  public @Nullable HashedService service() {
    return services.open(name, source);
  }

  @Override
  public InstanceSource source() {
    return source.get();
  }

  @Override
  @SuppressWarnings({"rawtypes", "NullAway"}) // Spring's signature; 4.3 passes null
  public Mono<Response<ServiceInstance>> choose(@Nullable Request request) {
    HashedService service = service();
    if (service == null) {
      return unhashed.choose(request);
    }
    return choice(service, request);
  }

  private Mono<Response<ServiceInstance>> choice(
      HashedService service, @Nullable Request<?> request) {
    return Mono.deferContextual(
        context -> {
          Scope scope = Scope.toChoose(request, name, service);
          Trail trail =
              scope == null
                  ? null
                  : scope.choosing(service, source(), request, () -> choice(service, request));
          return service.choose(source(), request, trail, context, reporter.of(request, context));
        });
  }
}
