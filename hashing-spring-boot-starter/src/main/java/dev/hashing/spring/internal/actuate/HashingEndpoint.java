package dev.hashing.spring.internal.actuate;

import dev.hashing.spring.internal.config.Names;
import dev.hashing.spring.internal.membership.InstanceSource;
import dev.hashing.spring.internal.membership.MembershipTracker;
import dev.hashing.spring.internal.service.HashedService;
import dev.hashing.spring.internal.service.ServiceDirectory;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.actuate.endpoint.annotation.Endpoint;
import org.springframework.boot.actuate.endpoint.annotation.ReadOperation;
import org.springframework.boot.actuate.endpoint.annotation.Selector;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Shows weights and placements. Operations return plain types and wait for discovery, which Boot
 * does off the event loop.
 */
@Endpoint(id = "hashing")
public final class HashingEndpoint {

  /** With {@code all-services}, the most contexts that one listing creates. */
  private static final int MOST_OPENED = 50;

  private static final String OWN_BALANCER =
      "Not hashed: the application gives this service a load balancer of its own";

  private final ServiceDirectory directory;

  public HashingEndpoint(ServiceDirectory directory) {
    this.directory = directory;
  }

  @ReadOperation
  public Descriptors.Services services() {
    Map<String, Mono<Descriptors.Summary>> pending = new TreeMap<>();
    int opened = 0;
    for (String name : directory.names()) {
      boolean tooMany =
          !directory.isOpen(name)
              && directory.services().settings().listedName(name).isEmpty()
              && ++opened > MOST_OPENED;
      pending.put(
          Names.lower(name),
          tooMany
              ? Mono.just(unavailable("Not read yet: ask again, or for this service alone"))
              : summary(name));
    }
    Map<String, Descriptors.Summary> services = new ConcurrentSkipListMap<>();
    Flux.fromIterable(pending.entrySet())
        .flatMap(
            service ->
                service.getValue().doOnNext(summary -> services.put(service.getKey(), summary)))
        .blockLast();
    return new Descriptors.Services(services, directory.services().error());
  }

  private Mono<Descriptors.Summary> summary(String name) {
    return view(name)
        .map(ServiceView::summary)
        .defaultIfEmpty(new Descriptors.Summary(null, null, List.of(), ownBalancer(name)));
  }

  /** Asks discovery anew, and gives nothing for a service that has a balancer of its own. */
  private Mono<ServiceView> view(String name) {
    ServiceDirectory.Balancer balancer = directory.balancer(name);
    HashedService service = balancer == null ? null : balancer.service();
    if (balancer == null || service == null) {
      return Mono.empty();
    }
    MembershipTracker tracker = service.tracker();
    InstanceSource source = balancer.source();
    return tracker
        .refresh()
        .zipWhen(
            whole -> tracker.widen(whole, source, null).onErrorReturn(whole),
            (whole, routed) ->
                new ServiceView(service, whole, routed, directory.warnings(name, source)));
  }

  private List<String> ownBalancer(String name) {
    return Stream.concat(Stream.of(OWN_BALANCER), directory.warnings(name, null).stream()).toList();
  }

  private static Descriptors.Summary unavailable(String why) {
    return new Descriptors.Summary(null, null, List.of(), List.of(why));
  }

  /** Returns one service, or null if it is unknown. */
  @ReadOperation
  @SuppressWarnings(
      "deprecation") // Boot 3.5 knows an optional parameter only by Spring's annotation
  public Descriptors.@Nullable Service service(
      @Selector String service,
      @org.springframework.lang.Nullable String key,
      @org.springframework.lang.Nullable String count,
      @org.springframework.lang.Nullable String preview,
      @org.springframework.lang.Nullable String previewStrategy) {
    String name = directory.find(service).orElse(null);
    if (name == null) {
      return null;
    }
    LookupQuery lookup = LookupQuery.parse(key, count);
    ServiceView view = view(name).block();
    String error = directory.services().error();
    if (view == null) {
      return new Descriptors.Service(
          Names.lower(name),
          null,
          null,
          Map.of(),
          List.of(),
          ownBalancer(name),
          error,
          null,
          null,
          null);
    }
    return view.detail(error, lookup, preview, previewStrategy);
  }
}
