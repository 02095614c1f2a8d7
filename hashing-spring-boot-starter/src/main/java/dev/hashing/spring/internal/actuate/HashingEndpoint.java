package dev.hashing.spring.internal.actuate;

import dev.hashing.spring.internal.client.HashedService;
import dev.hashing.spring.internal.client.ServiceDirectory;
import dev.hashing.spring.internal.config.Names;
import dev.hashing.spring.internal.membership.Offer;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentSkipListMap;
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
              && directory.settings().current().listedName(name).isEmpty()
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
    return new Descriptors.Services(services, directory.settings().error());
  }

  private Mono<Descriptors.Summary> summary(String name) {
    HashedService service = directory.open(name);
    if (service == null) {
      return Mono.just(unavailable(OWN_BALANCER));
    }
    List<String> setUp = directory.warnings(name);
    return service
        .router()
        .tracker()
        .refresh()
        .map(offer -> new ServiceView(service, offer, setUp).summary());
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
    HashedService hashed = directory.open(name);
    String error = directory.settings().error();
    if (hashed == null) {
      return new Descriptors.Service(
          Names.lower(name),
          null,
          null,
          Map.of(),
          List.of(),
          List.of(OWN_BALANCER),
          error,
          null,
          null);
    }
    Offer offer = hashed.router().tracker().refresh().blockOptional().orElseThrow();
    return new ServiceView(hashed, offer, directory.warnings(name))
        .detail(
            error,
            lookup == null ? null : lookup.answer(hashed, offer),
            preview == null && previewStrategy == null
                ? null
                : Previews.of(offer.membership(), preview, previewStrategy));
  }
}
