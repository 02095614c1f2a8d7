package dev.hashing.spring;

import static org.assertj.core.api.Assertions.assertThat;

import java.lang.reflect.Method;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.boot.SpringBootVersion;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.loadbalancer.Request;
import org.springframework.cloud.client.loadbalancer.RequestDataContext;
import org.springframework.cloud.loadbalancer.core.HealthCheckServiceInstanceListSupplier;
import org.springframework.cloud.loadbalancer.core.ServiceInstanceListSupplier;
import org.springframework.cloud.loadbalancer.core.ServiceInstanceListSupplierBuilder;
import org.springframework.cloud.loadbalancer.support.LoadBalancerClientFactory;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.util.ReflectionUtils;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Plays one script of discovery's behaviour to two services, through each of Spring's suppliers.
 * One service is hashed, and the other keeps round robin.
 */
class DifferentialTest {
  private static final int STEPS = 1500;
  private static final String YAML =
      App.CACHED
          + """
          hashing.services.orders: {key.header: X-Key, node-id: instance-id, warm-up: 5s}
          logging.level: {dev.hashing: ERROR, org.springframework.cloud: 'OFF'}
          spring.cloud.loadbalancer: {zone: z0, subset.size: 3, api-version.header: X-Version}
          spring.cloud.loadbalancer.health-check.update-results-list: false
          """;

  private enum Mood {
    WELL,
    EMPTY,
    BROKEN,
    SLOW
  }

  /** The one list object that discovery edits in place, until it starts a new one. */
  private volatile List<ServiceInstance> listed = new ArrayList<>();

  private volatile Mood mood = Mood.WELL;
  private volatile CompletableFuture<Void> slowAnswer = new CompletableFuture<>();

  static Stream<Named<UnaryOperator<ServiceInstanceListSupplierBuilder>>> suppliers() {
    Map<String, UnaryOperator<ServiceInstanceListSupplierBuilder>> chains = new LinkedHashMap<>();
    chains.put("bare", chain -> chain);
    chains.put("caching", chain -> chain.withCaching());
    chains.put("retry-aware", chain -> chain.withCaching().withRetryAwareness());
    chains.put("weighted", chain -> chain.withCaching().withWeighted());
    chains.put("zone", chain -> chain.withCaching().withZonePreference());
    chains.put("hints", chain -> chain.withCaching().withHints());
    chains.put("hints, no cache", chain -> chain.withHints());
    chains.put("sticky", chain -> chain.withCaching().withRequestBasedStickySession());
    chains.put("same instance", chain -> chain.withCaching().withSameInstancePreference());
    chains.put("subset", chain -> chain.withCaching().withSubset());
    chains.put("zone and hints", chain -> chain.withZonePreference().withHints());
    chains.put("health check", chain -> chain.with(DifferentialTest::healthChecks));
    // By name, since Boot 3.5's line has none.
    Method versions =
        ReflectionUtils.findMethod(
            ServiceInstanceListSupplierBuilder.class, "withBlockingApiVersioning");
    if (versions != null) {
      chains.put(
          "API version",
          chain ->
              (ServiceInstanceListSupplierBuilder)
                  ReflectionUtils.invokeMethod(versions, chain.withCaching()));
    }
    assertThat(versions == null).isEqualTo(SpringBootVersion.getVersion().startsWith("3."));
    return chains.entrySet().stream().map(chain -> Named.of(chain.getKey(), chain.getValue()));
  }

  /** This supplier reads discovery once, at its start, and then replays what it has checked. */
  private static ServiceInstanceListSupplier healthChecks(
      ConfigurableApplicationContext context, ServiceInstanceListSupplier discovery) {
    return new HealthCheckServiceInstanceListSupplier(
        discovery,
        context.getBean(LoadBalancerClientFactory.class),
        (instance, path) -> Mono.just(!instance.getInstanceId().equals("n0")));
  }

  private Flux<List<ServiceInstance>> discovery() {
    return Flux.defer(
        () ->
            switch (mood) {
              case WELL -> Mono.just(listed);
              case EMPTY -> Mono.just(List.of());
              case BROKEN -> Mono.error(new TimeoutException());
              case SLOW -> Mono.fromFuture(slowAnswer, true).then(Mono.fromSupplier(() -> listed));
            });
  }

  private static ServiceInstance node(int number) {
    return Registry.instance(
        "n" + number,
        Map.of(
            "zone", "z" + number % 2,
            "hint", "h" + number % 3,
            "weight", "" + (1 + number % 3),
            "API_VERSION", "" + (1 + number % 2)));
  }

  private void change(Random random, App app) {
    switch (random.nextInt(12)) {
      case 0 -> listed.add(node(random.nextInt(12)));
      case 1 -> listed.removeIf(instance -> random.nextInt(4) == 0);
      case 2 -> listed.replaceAll(old -> random.nextInt(4) == 0 ? node(random.nextInt(12)) : old);
      case 3 -> Collections.shuffle(listed, random);
      case 4 -> listed.addAll(List.copyOf(listed.subList(0, Math.min(2, listed.size()))));
      case 5 -> listed = fleet(random.ints(random.nextInt(9), 0, 12));
      case 6 -> app.clock.advance(Duration.ofMillis(random.nextInt(1500)));
      case 7, 8 -> app.expireCache();
      default -> {}
    }
    mood = random.nextInt(4) == 0 ? Mood.values()[random.nextInt(4)] : Mood.WELL;
    slowAnswer = new CompletableFuture<>();
  }

  private static List<ServiceInstance> fleet(IntStream numbers) {
    return numbers
        .mapToObj(DifferentialTest::node)
        .collect(Collectors.toCollection(ArrayList::new));
  }

  @ParameterizedTest
  @MethodSource("suppliers")
  void hashingFindsAnOfferedInstanceWheneverRoundRobinFindsOne(
      UnaryOperator<ServiceInstanceListSupplierBuilder> chain) {
    listed = fleet(IntStream.range(0, 6));
    Random random = new Random(9);
    int found = 0;
    try (App app =
        Suppliers.app(
            new Registry(),
            YAML,
            context ->
                chain
                    .apply(
                        ServiceInstanceListSupplier.builder()
                            .withBase(
                                Suppliers.of(
                                    LoadBalancerClientFactory.getName(context.getEnvironment()),
                                    discovery())))
                    .build(context))) {
      // Health checks make their first list in the background.
      Stream.of("orders", "users").forEach(name -> offer(app, name, App.keyed("k")).join());
      for (int step = 0; step < STEPS; step++) {
        Request<RequestDataContext> request =
            App.request(
                "http://orders/",
                "X-Key",
                "k" + random.nextInt(50),
                "X-SC-LB-Hint",
                "h" + random.nextInt(4),
                "X-Version",
                "" + (1 + random.nextInt(2)));
        request
            .getContext()
            .getClientRequest()
            .getCookies()
            .add("sc-lb-instance-id", "n" + random.nextInt(24));
        var offered = offer(app, "orders", request);
        var hashed = ask(app, "orders", request);
        var plain = ask(app, "users", request);
        assertThat(hashed.isDone())
            .as("step %d: waits only if round robin does", step)
            .isEqualTo(plain.isDone());
        slowAnswer.complete(null);
        assertThat(hashed.join().isPresent())
            .as("step %d", step)
            .isEqualTo(plain.join().isPresent());
        if (hashed.join().isPresent()) {
          assertThat(offered.join()).as("step %d", step).contains(hashed.join().get());
          found++;
        }
        change(random, app);
      }
    }
    assertThat(found).isGreaterThan(STEPS / 3);
  }

  /** Returns what a service's supplier gives this request. */
  private static CompletableFuture<List<ServiceInstance>> offer(
      App app, String service, Request<?> request) {
    return app.bean(LoadBalancerClientFactory.class)
        .getInstance(service, ServiceInstanceListSupplier.class)
        .get(request)
        .next()
        .map(List::copyOf)
        .toFuture();
  }

  private static CompletableFuture<Optional<ServiceInstance>> ask(
      App app, String service, Request<?> request) {
    return app.choice(service, request)
        .map(response -> Optional.ofNullable(response.getServer()))
        .onErrorReturn(TimeoutException.class, Optional.empty())
        .toFuture()
        .orTimeout(30, TimeUnit.SECONDS);
  }
}
