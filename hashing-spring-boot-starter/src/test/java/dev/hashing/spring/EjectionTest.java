package dev.hashing.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.hashing.fixtures.Backends;
import dev.hashing.fixtures.Ports;
import io.micrometer.core.instrument.MeterRegistry;
import io.netty.handler.timeout.ReadTimeoutException;
import java.net.ConnectException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cloud.client.DefaultServiceInstance;
import org.springframework.http.client.reactive.ReactorClientHttpConnector;
import org.springframework.web.client.RestClientException;
import org.springframework.web.reactive.function.client.WebClient;
import reactor.core.publisher.Mono;
import tools.jackson.databind.JsonNode;

class EjectionTest {

  private static final String[] IDS = {"a", "b", "c", "d"};

  @AutoClose private final Backends backends = new Backends(IDS);
  private final Registry registry = Registry.of(backends);
  @AutoClose private final App app = new App(registry, App.ORDERS + App.NO_RETRIES);

  private static String keyOf(String id) {
    return App.keysOf(id, IDS).get(0);
  }

  private void fail(String id, int times) {
    backends.get(id).answerWith(503);
    for (int i = 0; i < times; i++) {
      assertThat(app.call(keyOf(id))).isEqualTo(id);
    }
  }

  /** Fails the node's keys, among good answers of node d, until it goes. */
  private void eject(String id) {
    backends.get(id).answerWith(503);
    List<String> others = App.keysOf("d", IDS);
    for (int i = 0; app.state(id).equals("active"); i++) {
      others.subList(6 * i, 6 * i + 6).forEach(app::call);
      assertThat(app.call(App.keysOf(id, IDS).get(i))).isEqualTo(id);
    }
  }

  /** Sends so many different keys, whatever becomes of them. */
  private void traffic(int keys) {
    App.KEYS.subList(0, keys).forEach(app::call);
  }

  private Duration timeLeft(String id) {
    return Duration.between(
        app.clock.instant(), Instant.parse(app.node(id).get("until").asString()));
  }

  @Test
  void onlyTheEjectedNodesKeysMoveAndTheyComeBack() {
    app.refresh(App.orders("redispatch: never") + App.NO_RETRIES);
    backends.get("a").crash();
    assertThatThrownBy(() -> app.call(keyOf("a"))).isInstanceOf(RestClientException.class);
    assertThat(app.state("a")).isEqualTo("ejected");
    assertThat(app.node("a").get("reason").asString()).isEqualTo("unreachable");
    assertThat(app.routes()).isEqualTo(App.expected("b", "c", "d"));
    JsonNode lookup = app.lookUp(keyOf("a")).get("lookup");
    assertThat(lookup.get("owner").asString()).isEqualTo("a");
    assertThat(lookup.get("routedTo").asString()).isEqualTo(app.route(keyOf("a")));
    assertThat(lookup.get("skipped")).hasToString("[{\"id\":\"a\",\"reason\":\"ejected\"}]");
    assertThat(app.selections("ejected")).isPositive();

    backends.get("a").restart();
    app.clock.advance(Duration.ofSeconds(1));
    app.dialler.catchUp();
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
  @CsvSource({
    "500, '', ejected",
    "502, '', ejected",
    "504, '', ejected",
    "404, '', active",
    "429, '', active",
    "429, '429, 503', ejected",
    "500, '429, 503', active"
  })
  void theListedStatusesCount(int status, String statuses, String state) {
    app.refresh(App.orders("ejection.statuses: '" + statuses + "'") + App.NO_RETRIES);
    backends.get("a").answerWith(status);
    traffic(60);
    assertThat(app.state("a")).isEqualTo(state);
  }

  @Test
  @ExtendWith(OutputCaptureExtension.class)
  void theEndpointAndTheLogSayWhyAndNameNoKey(CapturedOutput log) {
    backends.get("a").answerWith(500);
    traffic(60);
    assertThat(app.node("a").get("reason").asString()).isEqualTo("failing");
    String evidence = app.node("a").get("evidence").asString();
    assertThat(evidence).matches("(\\d) of its last \\1 keys failed, against 0.0% among its peers");
    assertThat(log)
        .contains("node 'a' is ejected for 5000 ms as failing: " + evidence)
        .doesNotContain("user-");
    assertThat(app.node("b").has("reason")).isFalse();
  }

  @Test
  void aCallThatIsStillWaitingCanBeSlow() {
    app.refresh(App.orders("ejection.slow-factor: 5") + App.NO_RETRIES);
    traffic(60);
    Runnable release = backends.get("a").hold();
    try {
      Consumer<String> hang =
          key -> {
            app.webClient()
                .get()
                .uri("http://orders/")
                .header("X-Key", key)
                .retrieve()
                .toBodilessEntity()
                .onErrorComplete()
                .subscribe();
            app.call(keyOf("b"));
          };
      App.keysOf("a", IDS).subList(0, 10).forEach(hang);
      app.clock.advance(Duration.ofMillis(49));
      hang.accept(App.keysOf("a", IDS).get(10));
      assertThat(app.state("a")).as("under the floor").isEqualTo("active");
      app.clock.advance(Duration.ofMillis(25));
      app.call(keyOf("b"));
      app.clock.advance(Duration.ofMillis(25));
      assertThat(app.node("a").get("reason").asString()).isEqualTo("slow");
    } finally {
      release.run();
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {500, 503})
  void aKeyThatFailsEverywhereEjectsNobodyAndReturnsToItsOwner(int status) {
    backends.forEach(backend -> backend.answerWith(status));
    List<String> order = App.preference("k", IDS);
    List<String> expected = new ArrayList<>(Collections.nCopies(18, order.get(0)));
    expected.addAll(5, order.subList(1, 3));
    for (String node : expected) {
      assertThat(app.lookUp("k").at("/lookup/routedTo").asString()).isEqualTo(node);
      assertThat(app.call("k")).isEqualTo(node);
    }
    assertThat(Stream.of(IDS).map(app::state)).containsOnly("active");
  }

  @Test
  void aKeyThatOnlyItsOwnerFailsMovesAlone() {
    String bad = keyOf("a");
    String good = App.keysOf("a", IDS).get(1);
    backends
        .get("a")
        .answerBy(
            exchange ->
                exchange.sendResponseHeaders(
                    exchange.getRequestHeaders().getFirst("X-Key").equals(bad) ? 503 : 200, -1));
    for (int i = 0; i < 8; i++) {
      app.call(bad);
      assertThat(app.call(good)).isEqualTo("a");
    }
    assertThat(app.call(bad)).isEqualTo(App.preference(bad, IDS).get(1));
    assertThat(app.lookUp(bad).at("/lookup/skipped"))
        .hasToString("[{\"id\":\"a\",\"reason\":\"second-opinion\"}]");
    app.clock.advance(Duration.ofSeconds(5));
    assertThat(app.call(bad)).isEqualTo("a");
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
    assertThat(app.call(keyOf("a"))).isNotEqualTo("a");
    assertThat(app.lookUp(keyOf("a")).at("/lookup/skipped/0/reason").asString())
        .isEqualTo("second-opinion");
  }

  @Test
  void oneKeysFailuresMustComeInARow() {
    fail("a", 4);
    backends.get("a").answerWith(200);
    app.call(keyOf("a"));
    fail("a", 4);
    assertThat(app.route(keyOf("a"))).isEqualTo("a");
  }

  @Test
  void theTimeDoublesUpToTheMostAndWearsOff() {
    eject("a");
    for (int seconds : new int[] {5, 10, 20, 40, 80, 160, 300, 300}) {
      assertThat(timeLeft("a")).hasSeconds(seconds);
      app.clock.advance(Duration.ofSeconds(seconds).minusMillis(1));
      assertThat(app.call(keyOf("a"))).isNotEqualTo("a");
      app.clock.advance(Duration.ofMillis(1));
      fail("a", 1);
    }
    backends.get("a").answerWith(200);
    app.clock.advance(Duration.ofMinutes(5));
    traffic(300);
    app.clock.advance(Duration.ofMinutes(11));
    eject("a");
    assertThat(timeLeft("a")).hasSeconds(5);
  }

  @Test
  void oneTrialRunsAtATimeAndOneThatNeverEndsLapses() {
    eject("a");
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
    eject("a");
    app.clock.advance(Duration.ofSeconds(1));
    eject("b");
    backends.get("c").answerWith(503);
    traffic(200);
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
      app.refresh(App.orders("ejection.max-percent: " + percent) + App.NO_RETRIES);
      backends.get("a").answerWith(503);
      backends.get("b").answerWith(200);
      traffic(40);
      backends.get("b").answerWith(503);
      traffic(40);
      assertThat(Stream.of("a", "b").map(app::state))
          .containsExactlyInAnyOrder("ejected", "active");
    }
  }

  @Test
  void ejectionOutlivesChangesUntilItIsSwitchedOff() {
    eject("a");
    registry.remove(IDS);
    app.describe();
    backends.forEach(registry::put);
    registry.put(backends.add("e"));
    app.refresh(App.orders("strategy: ring") + App.NO_RETRIES);
    assertThat(app.state("a")).isEqualTo("ejected");

    app.refresh(App.orders("ejection.enabled: false") + App.NO_RETRIES);
    registry.remove("e");
    fail("a", 9);
    assertThat(app.state("a")).isEqualTo("active");
  }

  @Test
  void strictOwnershipKeepsAKeyOnItsEjectedOwner() {
    eject("a");
    app.refresh(App.orders("max-nodes-per-key: 1") + App.NO_RETRIES);
    assertThat(app.state("a")).isEqualTo("ejected");
    assertThat(app.routes()).isEqualTo(App.expected(IDS));
    assertThat(Stream.generate(() -> app.route("")).limit(8)).doesNotContain("a");
  }

  @Test
  void aKeyThatIsRedirectedToADeadHostLeavesItsNodeIn() {
    app.refresh(App.orders("redispatch: never") + App.NO_RETRIES);
    String dead = "http://127.0.0.1:" + Ports.free() + "/";
    backends.forEach(
        backend ->
            backend.answerBy(
                exchange -> {
                  exchange.getResponseHeaders().add("Location", dead);
                  exchange.sendResponseHeaders(302, -1);
                }));
    for (int i = 0; i < 20; i++) {
      assertThatThrownBy(() -> app.call("k")).hasRootCauseInstanceOf(ConnectException.class);
      assertThat(Stream.of(IDS).map(app::state)).containsOnly("active");
    }
  }

  @Test
  @ExtendWith(OutputCaptureExtension.class)
  void anEjectionThatOnlyMovesTheFailuresIsUndoneWithAWarning(CapturedOutput log) {
    traffic(200);
    eject("a");
    backends.get("a").answerWith(200);
    Stream.of("b", "c").forEach(id -> backends.get(id).answerWith(503));
    for (int i = 0; app.state("a").equals("ejected"); i++) {
      app.call(App.keysOf(IDS[i % 4], IDS).get(i));
    }
    String warning = app.warnings().get(0);
    assertThat(warning).contains("'orders' looks overloaded", "bounded-load");
    assertThat(log).contains(warning);
    app.clock.advance(Duration.ofMinutes(1));
    assertThat(app.warnings()).isEmpty();
  }

  @Test
  void aNodeAtANewAddressGetsItsTrialAtOnce() {
    eject("a");
    registry.put(
        "a",
        new DefaultServiceInstance(
            "a", "orders", "127.0.0.1", backends.add("reborn").port(), false));
    assertThat(app.call(keyOf("a"))).isEqualTo("reborn");
    assertThat(app.state("a")).isEqualTo("active");
  }
}
