package dev.hashing.spring;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hashing.spring.internal.health.Health;
import dev.hashing.spring.internal.service.HashedServices;
import java.io.IOException;
import java.net.ConnectException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.http.HttpStatus;
import org.springframework.web.reactive.function.client.ClientRequest;
import org.springframework.web.reactive.function.client.ClientResponse;
import org.springframework.web.reactive.function.client.WebClient;
import org.springframework.web.reactive.function.client.WebClientRequestException;
import reactor.core.Disposable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/**
 * Calls start, end, fail, retry and are cancelled in a seeded order through Spring's real WebClient
 * filter, while nodes and settings change. The test itself plays the network, to own the order.
 */
class AnyOrderTest {
  private static final List<String> SETTINGS =
      List.of(
          App.ORDERS,
          App.orders("bounded-load: {factor: 1.1, min-in-flight: 1}"),
          App.orders("strategy: ring, warm-up: 10s, retry: same-node"),
          App.orders("ejection: {failures: 1, time: 1s}"),
          App.orders("ejection.enabled: false, nodes: [{id: n0, weight: 0}]"));
  private static final String RETRIES =
      """
      spring.cloud.loadbalancer.retry: {enabled: true, max-retries-on-next-service-instance: 2, retryable-status-codes: 503, backoff.enabled: false}
      logging.level: {dev.hashing: ERROR, org.springframework.cloud: 'OFF'}
      """;

  private final Registry registry = Registry.of("n0", "n1", "n2", "n3");

  /** What the network can do next: each brings one attempt a step on. */
  private final List<Runnable> moves = new ArrayList<>();

  private final List<Disposable> requests = new ArrayList<>();
  private final AtomicInteger onTheWire = new AtomicInteger();

  private Mono<ClientResponse> send(ClientRequest request, Random random) {
    Sinks.One<ClientResponse> headers = Sinks.one();
    Sinks.Empty<DataBuffer> body = Sinks.empty();
    IOException error = random.nextBoolean() ? new ConnectException() : new IOException();
    moves.add(
        switch (random.nextInt(5)) {
          case 0 ->
              () ->
                  emit(
                      headers.tryEmitError(
                          new WebClientRequestException(
                              error, request.method(), request.url(), request.headers())));
          case 1 ->
              () ->
                  emit(
                      headers.tryEmitValue(
                          ClientResponse.create(HttpStatus.SERVICE_UNAVAILABLE).build()));
          default ->
              () -> {
                moves.add(
                    () ->
                        emit(
                            random.nextInt(4) == 0
                                ? body.tryEmitError(error)
                                : body.tryEmitEmpty()));
                emit(
                    headers.tryEmitValue(
                        ClientResponse.create(HttpStatus.OK)
                            .body(counted(body.asMono()).flux())
                            .build()));
              };
        });
    return counted(headers.asMono());
  }

  private static void emit(Sinks.EmitResult result) {
    result.orThrow();
  }

  private <T> Mono<T> counted(Mono<T> wait) {
    return Mono.using(
        onTheWire::incrementAndGet, unused -> wait, unused -> onTheWire.decrementAndGet());
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3})
  void everyCallIsCountedWhileItRunsAndNothingHangs(int seed) {
    Random random = new Random(seed);
    try (App app = new App(registry, App.ORDERS + RETRIES)) {
      app.route("k");
      WebClient client =
          app.webClient().mutate().exchangeFunction(request -> send(request, random)).build();
      Health health = app.bean(HashedServices.class).find("orders").health();
      for (int step = 0; step < 4000; step++) {
        step(app, client, random);
        assertThat(health.inFlight()).as("step %d", step).isEqualTo(onTheWire.get());
      }
      while (!moves.isEmpty()) {
        moves.remove(0).run();
      }
      assertThat(requests).hasSizeGreaterThan(1000).allMatch(Disposable::isDisposed);
      assertThat(health.inFlight()).isZero();
      assertThat(IntStream.range(0, 8)).allMatch(node -> health.node("n" + node).inFlight() == 0);
    }
  }

  private void step(App app, WebClient client, Random random) {
    int choice = random.nextInt(100);
    if (choice < 35) {
      requests.add(
          client
              .get()
              .uri("http://orders/")
              .header("X-Key", random.nextInt(10) == 0 ? "" : "k" + random.nextInt(20))
              .retrieve()
              .toBodilessEntity()
              .onErrorComplete()
              .subscribe());
    } else if (choice < 85 && !moves.isEmpty()) {
      moves.remove(random.nextInt(moves.size())).run();
    } else if (choice < 92 && !requests.isEmpty()) {
      requests.get(requests.size() - 1 - random.nextInt(Math.min(30, requests.size()))).dispose();
    } else if (choice < 94) {
      registry.put("n" + random.nextInt(8), Map.of());
    } else if (choice < 96) {
      registry.remove("n" + random.nextInt(8));
    } else if (choice < 99) {
      app.clock.advance(Duration.ofSeconds(random.nextInt(200)));
    } else {
      app.refresh(SETTINGS.get(random.nextInt(SETTINGS.size())) + RETRIES);
    }
  }
}
