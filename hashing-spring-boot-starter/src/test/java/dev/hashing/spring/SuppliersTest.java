package dev.hashing.spring;

import static dev.hashing.spring.Suppliers.app;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hashing.Node;
import dev.hashing.Strategy;
import dev.hashing.fixtures.Backends;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.loadbalancer.Request;
import org.springframework.cloud.client.loadbalancer.Response;
import org.springframework.cloud.loadbalancer.core.DelegatingServiceInstanceListSupplier;
import org.springframework.cloud.loadbalancer.core.ServiceInstanceListSupplier;
import org.springframework.http.client.SimpleClientHttpRequestFactory;
import org.springframework.web.client.RestClient;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;
import tools.jackson.databind.JsonNode;

/** Spring's suppliers, and stranger ones, copy, repeat, reorder and filter their lists. */
@ExtendWith(OutputCaptureExtension.class)
class SuppliersTest {

  @Test
  void shuffledListsBuildOnce() {
    Registry registry = Registry.of("a", "b", "c", "d");
    Random random = new Random(1);
    Mono<List<ServiceInstance>> shuffled =
        Mono.fromSupplier(
            () -> {
              List<ServiceInstance> list = new ArrayList<>(registry.getInstances("orders"));
              Collections.shuffle(list, random);
              return list;
            });
    try (App app = app(registry, App.ORDERS, context -> Suppliers.of(shuffled.flux()))) {
      assertThat(app.routes()).isEqualTo(App.expected("a", "b", "c", "d"));
      assertThat(app.builds()).isEqualTo(1);
    }
  }

  @Test
  void theWeightedSuppliersRepeatsCollapse() {
    Registry registry = Registry.of("a").put("b", Map.of("weight", "30"));
    try (App app =
        app(
            registry,
            App.ORDERS,
            context ->
                ServiceInstanceListSupplier.builder()
                    .withBlockingDiscoveryClient()
                    .withWeighted()
                    .build(context))) {
      assertThat(app.routes())
          .isEqualTo(App.expected(Strategy.rendezvous(), Node.of("a"), Node.of("b", 30)));
      assertThat(app.builds()).isEqualTo(1);
    }
  }

  @Test
  void aFilterByRequestIsASkipNotARebuild() {
    Registry registry = new Registry();
    IntStream.range(0, 24).forEach(i -> registry.put("n" + i, Map.of("hint", "h" + i / 2)));
    try (App app =
        app(
            registry,
            App.ORDERS,
            context ->
                ServiceInstanceListSupplier.builder()
                    .withBlockingDiscoveryClient()
                    .withHints()
                    .build(context))) {
      for (int i = 0; i < 240; i++) {
        int hint = i % 12;
        Request<?> request =
            App.request("http://orders/", "X-Key", "k" + i, "X-SC-LB-Hint", "h" + hint);
        assertThat(app.choose("orders", request).getInstanceId())
            .isEqualTo(App.preference("k" + i, "n" + 2 * hint, "n" + (2 * hint + 1)).get(0));
      }
      assertThat(app.builds()).isEqualTo(1);
      assertThat(app.describe().get("nodes")).hasSize(24);
      assertThat(app.events).isEmpty();
    }
  }

  @Test
  void changesMadeInPlaceAreSeen() {
    List<ServiceInstance> list =
        new CopyOnWriteArrayList<>(
            List.of(Registry.instance("a", Map.of()), Registry.instance("b", Map.of())));
    try (App app = app(new Registry(), App.ORDERS, context -> Suppliers.of(Flux.just(list)))) {
      app.routes();
      list.add(Registry.instance("c", Map.of()));
      assertThat(app.routes()).isEqualTo(App.expected("a", "b", "c"));

      list.get(0).getMetadata().put("weight", "0");
      app.clock.advance(Duration.ofSeconds(1));
      assertThat(app.routes()).isEqualTo(App.expected("b", "c"));
    }
  }

  @Test
  void aSupplierThatAnswersOnlyRequestsWorksAndHearsTheChoice() {
    List<ServiceInstance> selected = new CopyOnWriteArrayList<>();
    class RequestsOnly extends DelegatingServiceInstanceListSupplier {
      RequestsOnly() {
        super(Suppliers.of(Flux.just(Registry.of("a", "b").getInstances("orders"))));
      }

      @Override
      public Flux<List<ServiceInstance>> get() {
        throw new UnsupportedOperationException();
      }

      @Override
      @SuppressWarnings("rawtypes")
      public Flux<List<ServiceInstance>> get(Request request) {
        return delegate.get();
      }

      @Override
      public void selectedServiceInstance(ServiceInstance instance) {
        selected.add(instance);
      }
    }
    try (App app = app(new Registry(), App.ORDERS, context -> new RequestsOnly())) {
      assertThat(app.routes()).isEqualTo(App.expected("a", "b"));
      assertThat(selected).hasSize(App.KEYS.size());
    }
  }

  @Test
  void anEventLoopIsFreeWhileDiscoveryIsSlow() {
    CompletableFuture<List<ServiceInstance>> discovery = new CompletableFuture<>();
    Scheduler loop = Schedulers.newSingle("event-loop");
    try (App app =
        app(
            new Registry(),
            App.ORDERS,
            context -> Suppliers.of(Mono.fromFuture(discovery).flux()))) {
      CompletableFuture<Response<ServiceInstance>> choice =
          app.choice("orders", App.keyed("k")).subscribeOn(loop).toFuture();

      assertThat(Mono.just("free").subscribeOn(loop).block(Duration.ofSeconds(30)))
          .isEqualTo("free");
      assertThat(choice).isNotDone();
      discovery.complete(List.of(Registry.instance("a", Map.of())));
      assertThat(choice.join().getServer().getInstanceId()).isEqualTo("a");
    } finally {
      loop.dispose();
    }
  }

  @Test
  void blockingCallersThatFillReactorsPoolAreAllAnswered() {
    List<ServiceInstance> list = new CopyOnWriteArrayList<>();
    try (App app = app(new Registry(), App.ORDERS, context -> Suppliers.of(Flux.just(list)))) {
      int callers = 3 * Schedulers.DEFAULT_BOUNDED_ELASTIC_SIZE;
      for (String joiner : List.of("a", "b", "c")) {
        list.add(Registry.instance(joiner, Map.of()));
        Flux<String> choices =
            Flux.range(0, callers)
                .flatMap(
                    i ->
                        Mono.fromCallable(() -> app.route("k" + i))
                            .subscribeOn(Schedulers.boundedElastic()),
                    callers);
        assertThat(choices.collectList().block(Duration.ofSeconds(60))).hasSize(callers);
      }
    }
  }

  @Test
  void aFailedFetchLeavesTheLatestMembership() {
    Registry registry = Registry.of("a", "b");
    AtomicBoolean broken = new AtomicBoolean();
    Flux<List<ServiceInstance>> lists =
        Flux.defer(
            () ->
                broken.get()
                    ? Flux.error(new TimeoutException())
                    : Flux.just(registry.getInstances("orders")));
    try (App app = app(registry, App.ORDERS, context -> Suppliers.of(lists))) {
      app.route("k");
      registry.put("c", Map.of()).remove("b");
      JsonNode latest = app.describe();
      broken.set(true);
      assertThat(app.describe()).isEqualTo(latest);
    }
  }

  @Test
  void healthChecksSetUpInJavaAreWarnedOfToo(CapturedOutput log) {
    try (Backends backends = new Backends("a");
        App app =
            app(
                Registry.of(backends),
                App.ORDERS,
                context ->
                    ServiceInstanceListSupplier.builder()
                        .withBlockingDiscoveryClient()
                        .withBlockingHealthChecks(
                            RestClient.builder()
                                .requestFactory(new SimpleClientHttpRequestFactory())
                                .build())
                        .withHints()
                        .build(context))) {
      assertThat(app.warnings()).singleElement().asString().contains("update-results-list=false");
      assertThat(log).contains("update-results-list=false");
    }
  }
}
