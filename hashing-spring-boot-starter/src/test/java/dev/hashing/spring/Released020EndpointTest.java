package dev.hashing.spring;

import static dev.hashing.spring.Released.assertStillHas;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.hashing.fixtures.Backend;
import dev.hashing.fixtures.Backends;
import java.time.Duration;
import java.util.Iterator;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The {@linkplain Released released} endpoint fields that 0.2.0 added for sick nodes. How soon a
 * node goes, and the words of its evidence, are no promise.
 */
class Released020EndpointTest {

  private static final String[] IDS = {"a", "b", "c"};

  private static Backends backends;
  private static App app;

  @BeforeAll
  static void start() {
    backends = new Backends(IDS);
    app = new App(Registry.of(backends), App.ORDERS);
  }

  @AfterAll
  static void stop() {
    app.close();
    backends.close();
  }

  /** A service that stops being hashed forgets its nodes' health. */
  @BeforeEach
  void startAfresh() {
    for (Backend backend : backends) {
      backend.restart();
      backend.answerWith(200);
      backend.beforeAnswering(() -> app.clock.advance(Duration.ofMillis(1)));
    }
    app.refresh("hashing.enabled: false");
    app.refresh(App.orders("ejection: {slow-factor: 5, time: 5m}"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"unreachable", "failing", "slow"})
  void whyANodeIsEjected(String reason) {
    Backend sick = backends.get("b");
    App.KEYS.subList(0, 60).forEach(app::call);
    switch (reason) {
      case "unreachable" -> sick.crash();
      case "failing" -> sick.answerWith(503);
      default -> sick.beforeAnswering(() -> app.clock.advance(Duration.ofMillis(200)));
    }
    Iterator<String> keys = App.KEYS.subList(60, 360).iterator();
    while (keys.hasNext() && !app.state("b").equals("ejected")) {
      app.call(keys.next());
    }
    await().atMost(Duration.ofMinutes(1)).until(() -> app.state("b").equals("ejected"));

    assertThat(app.node("b").get("reason").asString()).isEqualTo(reason);
    assertThat(app.node("b").get("evidence").asString()).isNotBlank();
    assertThat(app.node("a").propertyNames()).doesNotContain("reason", "evidence", "preferred");
  }

  @Test
  void aKeyThatGetsASecondOpinion() {
    List<String> keys = App.keysOf("b", IDS);
    String bad = keys.get(0);
    backends
        .get("b")
        .answerBy(
            exchange ->
                exchange.sendResponseHeaders(
                    bad.equals(exchange.getRequestHeaders().getFirst("X-Key")) ? 502 : 200, -1));
    App.KEYS.stream().filter(key -> !key.equals(bad)).limit(60).forEach(app::call);
    for (int i = 1; i <= 20 && app.lookUp(bad).at("/lookup/skipped").isEmpty(); i++) {
      app.call(keys.get(i));
      app.call(bad);
    }

    assertStillHas(
        app.lookUp(bad),
        """
        {"lookup": {"owner": "b", "skipped": [{"id": "b", "reason": "second-opinion"}]}}
        """);
    assertThat(app.call(bad)).isNotEqualTo("b");
    assertThat(app.selections("ejected")).isPositive();
  }
}
