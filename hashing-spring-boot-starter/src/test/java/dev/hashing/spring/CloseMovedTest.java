package dev.hashing.spring;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hashing.spring.internal.client.scope.Scope;
import dev.hashing.spring.internal.health.End;
import dev.hashing.spring.internal.routing.Trail;
import dev.hashing.spring.internal.service.HashedServices;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.springframework.cloud.client.DefaultServiceInstance;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.loadbalancer.DefaultRequest;
import org.springframework.cloud.client.loadbalancer.Request;
import org.springframework.cloud.client.loadbalancer.RequestData;
import org.springframework.cloud.client.loadbalancer.RequestDataContext;
import org.springframework.cloud.loadbalancer.core.DelegatingServiceInstanceListSupplier;
import org.springframework.cloud.loadbalancer.core.ServiceInstanceListSupplier;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.util.LinkedMultiValueMap;
import reactor.core.publisher.Flux;

/** Which connections are closed, and when. The consumer apps close real ones. */
class CloseMovedTest {
  private static final String ON = "close-moved: 10s";
  private static final List<String> KEYS = App.KEYS.subList(0, 200);

  private final Registry registry = Registry.of("a", "b", "c");
  private App app;

  /** A connection, opened as a gateway's adapter would. */
  private final class Link {
    final Scope scope = new Scope(new Trail());
    final AtomicInteger closings = new AtomicInteger();
    final String key;
    final String node;

    Link(String key, String hint, int status) {
      this.key = key;
      HttpHeaders headers = new HttpHeaders();
      headers.add("X-Key", key);
      headers.add("X-SC-LB-Hint", hint);
      RequestData http =
          new RequestData(
              HttpMethod.GET,
              URI.create("http://orders/"),
              headers,
              new LinkedMultiValueMap<>(),
              Map.of(Scope.ATTRIBUTE, scope));
      node =
          app.choose("orders", new DefaultRequest<>(new RequestDataContext(http))).getInstanceId();
      if (status != 101) {
        scope.call().headers(status);
        scope.close(End.ANSWERED);
        return;
      }
      scope.call().upgraded();
      if (scope.closesWhenMoved()) {
        scope.closeWhenMoved(closings::incrementAndGet);
      }
    }

    boolean isClosed() {
      return closings.get() > 0;
    }
  }

  @AfterEach
  void stop() {
    app.close();
  }

  private void start(String settings) {
    app = new App(registry, App.orders(settings));
  }

  private List<Link> open(List<String> keys) {
    return keys.stream().map(key -> new Link(key, "", 101)).toList();
  }

  private void pass(int seconds) {
    for (int i = 0; i < seconds; i++) {
      app.clock.advance(Duration.ofSeconds(1));
      app.bean(HashedServices.class).find("orders").connections().tick();
    }
  }

  private static List<Link> closed(List<Link> links) {
    return links.stream().filter(Link::isClosed).toList();
  }

  /** Checks that some are closed, and that they are those whose keys now go elsewhere. */
  private void assertJustTheMovedAreClosed(List<Link> links) {
    assertThat(closed(links))
        .isNotEmpty()
        .isEqualTo(links.stream().filter(link -> !app.route(link.key).equals(link.node)).toList());
  }

  @Test
  void twentyThousandAreClosedEvenlyOnceEachAndRoomByRoom() {
    start(ON);
    List<Link> links = open(IntStream.range(0, 20_000).mapToObj(i -> "room-" + i % 2000).toList());
    pass(1);
    registry.put("d", Map.of());
    int lookups = registry.lookups();
    pass(1);
    int[] counts = new int[11];
    for (int second = 1; second <= 10; second++) {
      pass(1);
      counts[second] = closed(links).size();
      long rooms = closed(links).stream().map(link -> link.key).distinct().count();
      assertThat(rooms * 10 - counts[second]).as("members of half-closed rooms").isLessThan(10);
    }
    assertThat(registry.lookups() - lookups).isLessThan(30);
    for (int second = 1; second <= 10; second++) {
      assertThat(counts[second] - counts[10] * second / 10).isBetween(-1, 1);
    }
    pass(15);
    assertThat(links).allMatch(link -> link.closings.get() <= 1);
    assertJustTheMovedAreClosed(links.subList(0, 2000));
  }

  @Test
  void aKeyThatComesBackBeforeItsTurnStays() {
    start(ON);
    List<Link> links = open(App.keysOf("d", "a", "b", "c", "d").subList(0, 1));
    for (int flaps = 0; flaps < 5; flaps++) {
      registry.put("d", Map.of());
      pass(5);
      registry.remove("d");
      pass(1);
    }
    pass(20);
    assertThat(closed(links)).isEmpty();
    registry.put("d", Map.of());
    pass(6);
    assertThat(closed(links)).isEqualTo(links);
  }

  @Test
  void aWarmingNodeTakesEachRoomWhenItsKeyMoves() {
    start(ON + ", warm-up: 100s");
    List<Link> links = open(KEYS);
    registry.put("d", Map.of());
    pass(50);
    List<Link> early = closed(links);
    assertThat(early).isNotEmpty().allMatch(link -> app.route(link.key).equals("d"));
    pass(65);
    assertJustTheMovedAreClosed(links);
    assertThat(closed(links)).hasSizeGreaterThan(early.size());
  }

  @Test
  void onlyAPreferredNodeTakesRooms() {
    List.of("a", "b", "c").forEach(id -> registry.put(id, Map.of("zone", "near")));
    start(ON + ", prefer: {metadata: zone, value: near}");
    List<Link> links = open(KEYS);
    registry.put("far", Map.of("zone", "far"));
    pass(12);
    assertThat(closed(links)).isEmpty();
    registry.put("a", Map.of("zone", "far"));
    pass(12);
    assertJustTheMovedAreClosed(links);
  }

  @Test
  void aConnectionIsJudgedAmongTheNodesThatItsOwnRequestIsOffered() {
    registry.put("a", Map.of("hint", "blue"));
    app =
        Suppliers.app(
            registry,
            App.orders(ON),
            context ->
                ServiceInstanceListSupplier.builder()
                    .withBlockingDiscoveryClient()
                    .withHints()
                    .build(context));
    List<Link> links = KEYS.stream().map(key -> new Link(key, "blue", 101)).toList();
    registry.put("d", Map.of());
    pass(12);
    assertThat(closed(links)).isEmpty();
    registry.put("e", Map.of("hint", "blue"));
    pass(12);
    assertThat(closed(links))
        .extracting(link -> link.key)
        .isEqualTo(App.keysOf("e", "a", "e").stream().filter(KEYS::contains).toList());
  }

  @Test
  void aSupplierThatFiltersByAThreadLocalClosesNothingAndIsWarnedOf() {
    ThreadLocal<String> only = new ThreadLocal<>();
    app =
        Suppliers.app(
            registry,
            App.orders(ON),
            context ->
                new DelegatingServiceInstanceListSupplier(
                    Suppliers.of(Flux.defer(() -> Flux.just(registry.getInstances("orders"))))) {
                  @Override
                  public Flux<List<ServiceInstance>> get() {
                    return getDelegate().get();
                  }

                  @Override
                  @SuppressWarnings("rawtypes") // Spring's signature
                  public Flux<List<ServiceInstance>> get(Request request) {
                    String id = only.get();
                    return get().map(all -> id == null ? all : all.subList(0, 1));
                  }
                });
    only.set("a");
    List<Link> links = open(KEYS);
    only.remove();
    pass(12);
    assertThat(closed(links)).isEmpty();
    assertThat(app.warnings()).anyMatch(warning -> warning.contains("thread-local"));
  }

  @Test
  void whatTheLoadBoundSpilledStaysAndTheBoundMovesNothing() {
    start(ON + ", bounded-load: {factor: 1.25, min-in-flight: 2}");
    List<Link> links = open(IntStream.range(0, 30).mapToObj(i -> "crowded").toList());
    String owner = links.get(0).node;
    assertThat(links).anyMatch(link -> !link.node.equals(owner));
    pass(12);
    links.stream()
        .filter(link -> link.node.equals(owner))
        .forEach(l -> l.scope.close(End.ANSWERED));
    pass(12);
    assertThat(closed(links)).isEmpty();
  }

  @Test
  void anEjectionClosesNothingAndNorDoesADueTrialButTheReturnDoes() {
    start(ON);
    List<String> keys = App.keysOf("a", "a", "b", "c");
    List<Link> before = open(keys.subList(0, 5));
    List<String> peers = App.keysOf("b", "a", "b", "c");
    for (int i = 0; i < 50 && app.state("a").equals("active"); i++) {
      for (int peer = 0; peer < 3; peer++) {
        assertThat(new Link(peers.get(3 * i + peer), "", 200).node).isEqualTo("b");
      }
      assertThat(new Link(keys.get(10 + i), "", 503).node).isEqualTo("a");
    }
    List<Link> during = open(keys.subList(0, 5));
    assertThat(during).noneMatch(link -> link.node.equals("a"));
    pass(60);
    assertThat(closed(before)).isEmpty();
    assertThat(closed(during)).isEmpty();

    for (int i = 0; i < 10 && !app.state("a").equals("active"); i++) {
      assertThat(new Link(keys.get(100 + i), "", 200).node).isEqualTo("a");
    }
    pass(12);
    assertThat(closed(before)).isEmpty();
    assertThat(closed(during)).isEqualTo(during);
  }

  @Test
  void nothingIsClosedTowardsANodeWhoseLatestCallFailed() {
    start(ON);
    List<Link> links = open(KEYS);
    registry.put("d", Map.of());
    pass(1);
    List<String> keysOfD = App.keysOf("d", "a", "b", "c", "d");
    assertThat(new Link(keysOfD.get(0), "", 503).node).isEqualTo("d");
    pass(30);
    assertThat(closed(links)).isEmpty();

    assertThat(new Link(keysOfD.get(1), "", 200).node).isEqualTo("d");
    pass(12);
    assertJustTheMovedAreClosed(links);
  }

  @Test
  void aNodeThatKeepsItsIdAtANewAddressTakesItsRoomsAlong() {
    start(ON);
    List<Link> links = open(KEYS);
    registry.put("a", new DefaultServiceInstance("a", "orders", "127.0.0.1", 7, false));
    pass(12);
    assertThat(links).allMatch(link -> link.isClosed() == link.node.equals("a"));
  }

  @Test
  void nothingIsClosedWhileThereIsNowhereToGo() {
    start(ON);
    List<Link> links = open(KEYS);
    registry.remove("a", "b", "c");
    pass(12);
    registry.put("a", Map.of("weight", "0"));
    pass(12);
    assertThat(closed(links)).isEmpty();
    registry.put("b", Map.of());
    pass(12);
    assertJustTheMovedAreClosed(links);
  }

  @Test
  void aRefreshTurnsItOnForNewConnectionsAndOffForAll() {
    start("hot-keys: 1");
    List<Link> before = open(KEYS);
    int lookups = registry.lookups();
    pass(3);
    assertThat(registry.lookups()).isEqualTo(lookups);

    app.refresh(App.orders(ON));
    List<Link> after = open(KEYS);
    registry.put("d", Map.of());
    pass(1);
    app.refresh(App.ORDERS);
    pass(12);
    assertThat(closed(after)).isEmpty();
    app.refresh(App.orders("close-moved: 0s"));
    pass(2);
    assertJustTheMovedAreClosed(after);
    assertThat(closed(before)).isEmpty();
  }
}
