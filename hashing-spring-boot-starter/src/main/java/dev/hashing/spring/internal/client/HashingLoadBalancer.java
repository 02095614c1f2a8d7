package dev.hashing.spring.internal.client;

import dev.hashing.spring.MissingHashKeyException;
import dev.hashing.spring.internal.config.HashingProperties;
import dev.hashing.spring.internal.config.Names;
import dev.hashing.spring.internal.membership.InstanceSource;
import dev.hashing.spring.internal.membership.Offer;
import dev.hashing.spring.internal.routing.Attempts;
import dev.hashing.spring.internal.routing.Router;
import java.util.function.Supplier;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.loadbalancer.DefaultResponse;
import org.springframework.cloud.client.loadbalancer.EmptyResponse;
import org.springframework.cloud.client.loadbalancer.Request;
import org.springframework.cloud.client.loadbalancer.Response;
import org.springframework.cloud.loadbalancer.core.ReactorLoadBalancer;
import org.springframework.cloud.loadbalancer.core.ReactorServiceInstanceLoadBalancer;
import reactor.core.publisher.Mono;
import reactor.util.context.ContextView;

/**
 * The balancer of one service. It stands in front of Spring's default balancer, and hands requests
 * to that whenever the service is not hashed, because balancers outlive a refresh.
 */
public final class HashingLoadBalancer implements ReactorServiceInstanceLoadBalancer {

  private static final Log LOG = LogFactory.getLog(HashingLoadBalancer.class);

  private final String name;
  private final HashedServices services;
  private final Supplier<InstanceSource> source;
  private final ReactorLoadBalancer<ServiceInstance> unhashed;

  public HashingLoadBalancer(
      String serviceId,
      HashedServices services,
      Supplier<InstanceSource> source,
      ReactorLoadBalancer<ServiceInstance> unhashed) {
    this.name = Names.lower(serviceId);
    this.services = services;
    this.source = source;
    this.unhashed = unhashed;
  }

  /** Returns the service, or null if it is not hashed now. */
  @Nullable HashedService service() {
    return services.open(name, source);
  }

  InstanceSource source() {
    return source.get();
  }

  @Override
  @SuppressWarnings({"rawtypes", "NullAway"}) // Spring's signature; 4.3 passes null
  public Mono<Response<ServiceInstance>> choose(@Nullable Request request) {
    HashedService service = service();
    return service == null
        ? unhashed.choose(request)
        : new Deferred<>(context -> choose(service, request, context));
  }

  private Mono<Response<ServiceInstance>> choose(
      HashedService service, @Nullable Request<?> request, ContextView reactorContext) {
    Object context = request == null ? null : request.getContext();
    Router router = service.router();
    Attempts attempts = AttemptFinder.find(context, router);
    // WebClient announces only the first attempt, but every retry is sent.
    boolean willStart =
        service.settings().boundsLoad()
            && (CallTracker.wasAnnounced(request) || (attempts != null && attempts.any()));
    byte[] known = attempts == null ? null : attempts.key();
    byte[] key = known != null ? known : service.keys().extract(context, reactorContext);
    if (key == null
        && service.settings().properties().missingKey() == HashingProperties.MissingKey.REJECT) {
      router.count(Router.Refusal.NO_KEY);
      // An error, since on an empty response Feign would send the request to the service's name.
      return Mono.error(new MissingHashKeyException(name, service.keys().describe()));
    }
    Offer offer = router.tracker().known(source(), service.settings());
    if (offer != null) {
      return Mono.just(respond(router, offer, key, attempts, willStart));
    }
    return router
        .tracker()
        .offer(source(), request, service.settings())
        .map(found -> respond(router, found, key, attempts, willStart));
  }

  private Response<ServiceInstance> respond(
      Router router,
      Offer offer,
      byte @Nullable [] key,
      @Nullable Attempts attempts,
      boolean willStart) {
    if (offer.isEmpty()) {
      LOG.warn(Names.printable("No instances are available for service '" + name + "'"));
      return new EmptyResponse();
    }
    ServiceInstance instance = router.choose(offer, key, attempts, willStart);
    source().selected(instance);
    return new DefaultResponse(instance);
  }
}
