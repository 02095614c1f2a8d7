package dev.hashing.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.hashing.Node;
import dev.hashing.Strategy;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

@ExtendWith(OutputCaptureExtension.class)
class LiveChangeTest {

  @AutoClose private final App app = new App(Registry.of("a", "b", "c"), App.ORDERS);

  @Test
  void weightsAndDrainsApplyAndCanBeTakenBack() {
    app.routes();
    app.refresh(App.orders("nodes: [{id: a, weight: 0}, {id: b, weight: 2}]"));
    await().until(() -> app.events.size() == 1); // with no request to prompt it
    assertThat(app.routes())
        .isEqualTo(App.expected(Strategy.rendezvous(), Node.of("b", 2), Node.of("c")));

    app.refresh(App.ORDERS);
    assertThat(app.routes()).isEqualTo(App.expected("a", "b", "c"));
  }

  @Test
  void servicesComeAndGoWithTheirMeters() {
    app.route("k");
    app.choose("users", App.keyed("k"));
    app.refresh(App.ORDERS.replace("orders", "users"));

    assertThat(Stream.generate(() -> app.route("k")).limit(3))
        .containsExactlyInAnyOrder("a", "b", "c");
    assertThat(Stream.generate(() -> app.choose("users", App.keyed("k")).getInstanceId()).limit(3))
        .containsOnly(App.preference("k", "a", "b", "c").get(0));
    assertThat(
            app.bean(MeterRegistry.class).getMeters().stream()
                .map(meter -> meter.getId().getTag("service"))
                .filter(Objects::nonNull))
        .containsOnly("users");
  }

  @Test
  void anInvalidChangeIsReportedAndNoPartOfItApplies(CapturedOutput log) {
    app.refresh(App.orders("strategy: ring, nodes: [{id: a, weight: -1}]"));
    assertThat(app.routes()).isEqualTo(App.expected("a", "b", "c"));
    assertThat(app.describe().get("configurationError").asString())
        .contains("nodes[0].weight", "0 or more");
    assertThat(log).contains("the last good ones stay");

    app.refresh(App.ORDERS);
    assertThat(app.describe().has("configurationError")).isFalse();
  }

  /** A mix of the two settings would send the request to a third node. */
  @Test
  void aRequestSeesTheOldSettingsOrTheNewButNeverAMix() {
    String other =
        "hashing.services.orders: {key.header: X-Other, node-id: instance-id, strategy: ring}";
    Map<String, String> old = App.expected("a", "b", "c");
    Map<String, String> next =
        App.expected(Strategy.ring(), Node.of("a"), Node.of("b"), Node.of("c"));
    String first =
        App.KEYS.stream()
            .filter(key -> old.get(key).equals("a") && next.get(key).equals("c"))
            .findFirst()
            .orElseThrow();
    String second =
        App.KEYS.stream()
            .filter(key -> old.get(key).equals("c") && next.get(key).equals("b"))
            .findFirst()
            .orElseThrow();
    Set<String> reached = ConcurrentHashMap.newKeySet();
    Runnable choose =
        () ->
            reached.add(
                app.choose(
                        "orders", App.request("http://orders/", "X-Key", first, "X-Other", second))
                    .getInstanceId());

    App.concurrently(
        4,
        thread -> {
          for (int i = 0; i < (thread == 0 ? 100 : 3000); i++) {
            if (thread == 0) {
              app.refresh(i % 2 == 0 ? other : App.ORDERS);
            }
            choose.run();
          }
        });
    assertThat(reached).containsExactlyInAnyOrder("a", "b");
  }
}
