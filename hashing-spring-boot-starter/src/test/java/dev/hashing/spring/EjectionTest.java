package dev.hashing.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.hashing.fixtures.Backends;
import io.micrometer.core.instrument.MeterRegistry;
import io.netty.handler.timeout.ReadTimeoutException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.cloud.client.DefaultServiceInstance;
import org.springframework.http.client.reactive.ReactorClientHttpConnector;
import org.springframework.web.client.RestClientException;
import org.springframework.web.reactive.function.client.WebClient;
import reactor.core.publisher.Mono;
import tools.jackson.databind.JsonNode;

class EjectionTest {

  private static final String[] IDS = {"a", "b", "c", "d"};
  private static final String NO_RETRIES = "spring.cloud.loadbalancer.retry.enabled: false\n";

  @AutoClose private final Backends backends = new Backends(IDS);
  private final Registry registry = Registry.of(backends);
  @AutoClose private final App app = new App(registry, App.ORDERS + NO_RETRIES);

  private static String keyOf(String id) {
    return App.KEYS.stream()
        .filter(key -> App.preference(key, IDS).get(0).equals(id))
        .findFirst()
        .orElseThrow();
  }

  private void fail(String id, int times) {
    backends.get(id).answerWith(503);
    for (int i = 0; i < times; i++) {
      assertThat(app.call(keyOf(id))).isEqualTo(id);
    }
  }

  private Duration timeLeft(String id) {
    return Duration.between(
        app.clock.instant(), Instant.parse(app.node(id).get("until").asString()));
  }

  @Test
  void onlyTheEjectedNodesKeysMoveAndTheyComeBack() {
    backends.get("a").crash();
    for (int i = 0; i < 5; i++) {
      assertThat(app.state("a")).isEqualTo("active");
      assertThatThrownBy(() -> app.call(keyOf("a"))).isInstanceOf(RestClientException.class);
    }
    assertThat(app.routes()).isEqualTo(App.expected("b", "c", "d"));
    JsonNode lookup = app.lookUp(keyOf("a")).get("lookup");
    assertThat(lookup.get("owner").asString()).isEqualTo("a");
    assertThat(lookup.get("routedTo").asString()).isEqualTo(app.route(keyOf("a")));
    assertThat(lookup.get("skipped")).hasToString("[{\"id\":\"a\",\"reason\":\"ejected\"}]");
    assertThat(app.selections("ejected")).isPositive();

    backends.get("a").restart();
    app.clock.advance(Duration.ofSeconds(30));
    assertThat(app.call(keyOf("a"))).isEqualTo("a");
    assertThat(app.routes()).isEqualTo(App.expected(IDS));
    assertThat(app.builds()).isEqualTo(1);
    assertThat(
            app.bean(MeterRegistry.class)
                .get("hashing.ejections")
                .tag("node", "a")
                .functionCounter()
                .count())
        .isEqualTo(1);
  }

  @ParameterizedTest
  @CsvSource({"502, ejected", "504, ejected", "500, active", "404, active"})
  void onlyGatewayErrorsCount(int status, String state) {
    backends.get("a").answerWith(status);
    IntStream.range(0, 5).forEach(i -> app.call(keyOf("a")));
    assertThat(app.state("a")).isEqualTo(state);
  }

  @Test
  void aResponseTimeOutCounts() {
    Runnable release = backends.get("a").hold();
    WebClient impatient =
        app.webClient()
            .mutate()
            .clientConnector(
                new ReactorClientHttpConnector(
                    reactor.netty.http.client.HttpClient.create()
                        .responseTimeout(Duration.ofMillis(20))))
            .build();
    for (int i = 0; i < 5; i++) {
      Mono<?> call =
          impatient
              .get()
              .uri("http://orders/")
              .header("X-Key", keyOf("a"))
              .retrieve()
              .toBodilessEntity();
      assertThatThrownBy(call::block).hasRootCauseInstanceOf(ReadTimeoutException.class);
    }
    release.run();
    assertThat(app.state("a")).isEqualTo("ejected");
  }

  @Test
  void failuresMustComeInARow() {
    fail("a", 4);
    backends.get("a").answerWith(200);
    app.call(keyOf("a"));
    fail("a", 4);
    assertThat(app.state("a")).isEqualTo("active");
  }

  @Test
  void theTimeDoublesUpToTheMostAndIsForgottenAfterAGoodSpell() {
    fail("a", 5);
    for (int seconds : new int[] {30, 60, 120, 240, 300, 300}) {
      assertThat(timeLeft("a")).hasSeconds(seconds);
      app.clock.advance(Duration.ofSeconds(seconds).minusMillis(1));
      assertThat(app.route(keyOf("a"))).isNotEqualTo("a");
      app.clock.advance(Duration.ofMillis(1));
      fail("a", 1);
    }
    backends.get("a").answerWith(200);
    app.clock.advance(Duration.ofMinutes(5));
    app.call(keyOf("a"));
    app.clock.advance(Duration.ofMinutes(5));
    fail("a", 5);
    assertThat(timeLeft("a")).hasSeconds(30);
  }

  @Test
  void oneTrialRunsAtATimeAndOneThatNeverEndsLapses() {
    fail("a", 5);
    for (int round = 0; round < 2; round++) {
      app.clock.advance(Duration.ofSeconds(30));
      assertThat(app.lookUp(keyOf("a")).at("/lookup/routedTo").asString()).isEqualTo("a");
      List<String> chosen = new CopyOnWriteArrayList<>();
      App.concurrently(32, thread -> chosen.add(app.route(keyOf("a"))));
      assertThat(chosen).containsOnlyOnce("a");
    }
  }

  @Test
  void noMoreThanTheLimitAreOutEvenWhenTheFleetShrinks() {
    fail("a", 5);
    app.clock.advance(Duration.ofSeconds(1));
    fail("b", 5);
    fail("c", 9);
    assertThat(Stream.of(IDS).map(app::state))
        .containsExactly("ejected", "ejected", "active", "active");

    registry.remove("c", "d");
    assertThat(Stream.of("a", "b").map(app::state)).containsExactly("active", "ejected");
    registry.remove("a");
    assertThat(app.state("b")).isEqualTo("active");
  }

  @Test
  void oneOfTwoMayBeOutButNeverAll() {
    registry.remove("c", "d");
    for (int percent : new int[] {10, 100}) {
      app.refresh(App.orders("ejection.max-percent: " + percent) + NO_RETRIES);
      backends.forEach(backend -> backend.answerWith(503));
      App.KEYS.subList(0, 30).forEach(app::call);
      assertThat(Stream.of("a", "b").map(app::state))
          .containsExactlyInAnyOrder("ejected", "active");
    }
  }

  @Test
  void ejectionOutlivesChangesUntilItIsSwitchedOff() {
    fail("a", 5);
    registry.remove(IDS);
    app.describe();
    backends.forEach(registry::put);
    registry.put(backends.add("e"));
    app.refresh(App.orders("strategy: ring") + NO_RETRIES);
    assertThat(app.state("a")).isEqualTo("ejected");

    app.refresh(App.orders("ejection.enabled: false") + NO_RETRIES);
    registry.remove("e");
    fail("a", 9);
    assertThat(app.state("a")).isEqualTo("active");
  }

  @Test
  void aNodeAtANewAddressGetsItsTrialAtOnce() {
    fail("a", 5);
    registry.put(
        "a",
        new DefaultServiceInstance(
            "a", "orders", "127.0.0.1", backends.add("reborn").port(), false));
    assertThat(app.call(keyOf("a"))).isEqualTo("reborn");
    assertThat(app.state("a")).isEqualTo("active");
  }
}
