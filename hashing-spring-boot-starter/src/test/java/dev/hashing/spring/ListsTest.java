package dev.hashing.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.hashing.fixtures.Backends;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.MockClock;
import io.micrometer.core.instrument.simple.CountingMode;
import io.micrometer.core.instrument.simple.SimpleConfig;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeoutException;
import java.util.function.DoubleSupplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cloud.client.DefaultServiceInstance;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.loadbalancer.Request;
import org.springframework.cloud.client.loadbalancer.RequestDataContext;
import org.springframework.cloud.loadbalancer.core.DelegatingServiceInstanceListSupplier;
import org.springframework.cloud.loadbalancer.core.ServiceInstanceListSupplier;
import org.springframework.context.annotation.Bean;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/** Discovery and Spring's own suppliers, where hashing must do as well as round robin. */
@ExtendWith(OutputCaptureExtension.class)
class ListsTest {
  private static final String CONFIGURATIONS = "spring.cloud.loadbalancer.configurations";

  private final Registry registry = Registry.of("a", "b", "c");

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void oneBadAnswerFromDiscoveryCostsOneRequest(boolean throwing) {
    try (App app = new App(registry, App.ORDERS + App.CACHED)) {
      app.route("k");
      app.expireCache();
      if (throwing) {
        registry.beforeAnswering(() -> Integer.parseInt("discovery is down"));
      } else {
        registry.remove("a", "b", "c");
      }
      assertThat(app.choice("orders", App.keyed("k")).block().hasServer()).isFalse();
      registry.beforeAnswering(() -> {});
      Stream.of("a", "b", "c").forEach(id -> registry.put(id, Map.of()));
      assertThat(app.routes()).isEqualTo(App.expected("a", "b", "c"));
    }
  }

  @Test
  void aCachedListThatIsEditedInPlaceIsFollowedAtOnce() {
    List<ServiceInstance> list = new CopyOnWriteArrayList<>(registry.getInstances("orders"));
    try (App app =
        Suppliers.app(
            registry,
            App.ORDERS + App.CACHED,
            context ->
                ServiceInstanceListSupplier.builder()
                    .withBase(Suppliers.of(Flux.just(list)))
                    .withCaching()
                    .build(context))) {
      app.routes();
      list.remove(2);
      assertThat(app.routes()).isEqualTo(App.expected("a", "b"));
      list.set(0, Registry.instance("d", Map.of()));
      assertThat(app.routes()).isEqualTo(App.expected("b", "d"));
    }
  }

  @Test
  void anyEditToALongListIsFollowedWithinASecond() {
    String[] ids = IntStream.range(0, 200).mapToObj(i -> "n" + i).toArray(String[]::new);
    List<ServiceInstance> list = new ArrayList<>(Registry.of(ids).getInstances("orders"));
    try (App app = Suppliers.app(registry, App.ORDERS, context -> Suppliers.of(Flux.just(list)))) {
      app.route("k");
      ids[0] = "swapped";
      list.set(0, Registry.instance(ids[0], Map.of()));
      app.clock.advance(Duration.ofSeconds(1));
      assertThat(app.routes()).isEqualTo(App.expected(ids));
    }
  }

  @Test
  void whenTheLocalZoneIsDrainedTheOthersServeAndCanBeEjected() {
    try (Backends backends = new Backends("c", "d")) {
      Registry zoned =
          Registry.of(backends).put("a", Map.of("zone", "here")).put("b", Map.of("zone", "here"));
      String zone = CONFIGURATIONS + ": zone-preference\nspring.cloud.loadbalancer.zone: here\n";
      try (App app = new App(zoned, App.ORDERS + zone + App.NO_RETRIES)) {
        KeyOwners owners = app.bean(KeyOwners.class);
        assertThat(app.routes()).isEqualTo(App.expected("a", "b"));
        assertThat(owners.preference("orders", "k")).hasSize(2);

        app.refresh(
            App.orders("nodes: [{id: a, weight: 0}, {id: b, weight: 0}]") + zone + App.NO_RETRIES);
        assertThat(app.routes()).isEqualTo(App.expected("c", "d"));
        assertThat(app.lookUp("k").at("/lookup/routedTo").asString()).isEqualTo(app.route("k"));
        assertThatThrownBy(() -> owners.preference("orders", "k"))
            .isInstanceOf(AllNodesDrainedException.class);

        backends.get("c").crash();
        for (String key : App.keysOf("c", "c", "d").subList(0, 5)) {
          assertThat(app.call(key)).isEqualTo("d");
        }
        await().untilAsserted(() -> assertThat(app.routes().values()).containsOnly("d"));
      }
    }
  }

  @Test
  void aStickyCookieThatNamesADrainedNodeFallsBackToTheKeysOwner() {
    registry.put("c", Map.of("weight", "0"));
    try (App app =
        new App(registry, App.ORDERS + CONFIGURATIONS + ": request-based-sticky-session")) {
      App.expected("a", "b")
          .forEach(
              (key, owner) -> {
                assertThat(sticky(app, key, "c")).isEqualTo(owner);
                assertThat(sticky(app, key, "a")).isEqualTo("a");
              });
    }
  }

  private static String sticky(App app, String key, String node) {
    Request<RequestDataContext> request = App.keyed(key);
    request.getContext().getClientRequest().getCookies().add("sc-lb-instance-id", node);
    return app.choose("orders", request).getInstanceId();
  }

  @Test
  void aFilterOfTheApplicationsOwnIsNeverOverruled() {
    class OnlyA extends DelegatingServiceInstanceListSupplier {
      OnlyA(ServiceInstanceListSupplier all) {
        super(all);
      }

      @Override
      public Flux<List<ServiceInstance>> get() {
        return delegate.get().map(list -> list.subList(0, 1));
      }
    }
    try (App app =
        Suppliers.app(
            registry.put("a", Map.of("weight", "0")),
            App.ORDERS,
            context ->
                ServiceInstanceListSupplier.builder()
                    .withBlockingDiscoveryClient()
                    .withHints()
                    .with((unused, all) -> new OnlyA(all))
                    .build(context))) {
      assertThatThrownBy(() -> app.route("k")).isInstanceOf(AllNodesDrainedException.class);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"same-instance-preference", "subset"})
  void aSupplierThatDefeatsHashingGetsOneWarning(String supplier, CapturedOutput log) {
    try (App app = new App(registry, App.ORDERS + CONFIGURATIONS + ": " + supplier)) {
      app.routes();
      String property = CONFIGURATIONS + "=" + supplier;
      assertThat(app.warnings()).singleElement().asString().contains(property);
      assertThat(log.getAll()).containsOnlyOnce(property);
    }
  }

  @Test
  void noRequestWaitsForTheWholeListWhenItsOwnIsThere() {
    class SlowWhole extends DelegatingServiceInstanceListSupplier {
      SlowWhole() {
        super(Suppliers.of(Flux.just(registry.getInstances("orders"))));
      }

      @Override
      public Flux<List<ServiceInstance>> get() {
        return Flux.never();
      }

      @Override
      @SuppressWarnings("rawtypes")
      public Flux<List<ServiceInstance>> get(Request request) {
        return delegate.get();
      }
    }
    try (App app = Suppliers.app(registry, App.ORDERS, context -> new SlowWhole())) {
      assertThat(app.choice("orders", App.keyed("k")).toFuture()).isDone();
      assertThat(app.routes()).isEqualTo(App.expected("a", "b", "c"));
    }
  }

  @Test
  void aListThatArrivesAfterANewerOneChangesNothing() {
    List<Sinks.One<List<ServiceInstance>>> answers = List.of(Sinks.one(), Sinks.one());
    Iterator<Sinks.One<List<ServiceInstance>>> next = answers.iterator();
    Flux<List<ServiceInstance>> lists =
        Flux.defer(
            () -> next.hasNext() ? next.next().asMono() : Mono.error(new TimeoutException()));
    try (App app = Suppliers.app(registry, App.ORDERS, context -> Suppliers.of(lists))) {
      var early = app.choice("orders", App.keyed("k")).toFuture();
      var late = app.choice("orders", App.keyed("k")).toFuture();
      answers.get(1).tryEmitValue(List.of(Registry.instance("new", Map.of()))).orThrow();
      answers.get(0).tryEmitValue(List.of(Registry.instance("old", Map.of()))).orThrow();
      assertThat(early.join().getServer().getInstanceId()).isEqualTo("old");
      assertThat(late.join().getServer().getInstanceId()).isEqualTo("new");
      assertThat(app.describe().get("nodes").findValuesAsString("id")).containsExactly("new");
    }
  }

  @Test
  void anInstanceWithNoPortKeepsItsIdAndAnswersToItsDefaultPort() {
    Registry portless =
        new Registry()
            .put("1", new DefaultServiceInstance("1", "orders", "localhost", -1, true))
            .put("2", new DefaultServiceInstance("2", "orders", "127.0.0.1", -1, false));
    try (App app =
        new App(
            portless,
            "hashing.services.orders: {key.header: X-Key, nodes: [{id: 'localhost:443', weight: 3}, {id: '127.0.0.1:80', weight: 2}]}")) {
      assertThat(app.node("localhost:-1").get("weight").asDouble()).isEqualTo(3);
      assertThat(app.node("localhost:-1").get("uri").asString()).isEqualTo("https://localhost");
      assertThat(app.node("127.0.0.1:-1").get("weight").asDouble()).isEqualTo(2);
      assertThat(app.warnings()).isEmpty();
      assertThat(app.preview("localhost:443=0").at("/shares/localhost:-1").asDouble()).isZero();
    }
  }

  static class StepMeters {
    @Bean
    MockClock meterClock() {
      return new MockClock();
    }

    @Bean
    MeterRegistry meters(MockClock clock) {
      SimpleConfig steps = name -> name.endsWith("mode") ? CountingMode.STEP.name() : null;
      return new SimpleMeterRegistry(steps, clock);
    }
  }

  @Test
  void aStepRegistryCountsANodeThatReturnsOnce() {
    try (App app = new App(registry, App.ORDERS, StepMeters.class)) {
      DoubleSupplier step =
          () -> {
            app.selections("owner");
            app.bean(MockClock.class).add(Duration.ofMinutes(1));
            return app.selections("owner");
          };
      app.routes();
      assertThat(step.getAsDouble()).isEqualTo(1000);
      registry.remove("c");
      app.describe();
      registry.put("c", Map.of());
      app.route(App.keysOf("c", "a", "b", "c").get(0));
      assertThat(step.getAsDouble()).isEqualTo(1);
    }
  }
}
