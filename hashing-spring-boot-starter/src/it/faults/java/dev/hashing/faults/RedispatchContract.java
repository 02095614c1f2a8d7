package dev.hashing.faults;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hashing.fixtures.Ports;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** A request that was never sent goes on, whole, and none is sent twice. The nodes keep count. */
public abstract class RedispatchContract extends FaultContract {
  private static final byte[] LARGE = "0123456789".repeat(300_000).getBytes(UTF_8);
  private static final byte[] SMALL = "order".getBytes(UTF_8);

  private final String key = keysOf("a").next();
  private final RawNode second =
      nodes.stream().filter(node -> node.id().equals(order(key).get(1))).findFirst().orElseThrow();

  /** Sends the first request that the application makes with these settings. */
  private String send(Way way, String method, byte[] body, String... settings) {
    Map<String, Object> changes = new HashMap<>();
    for (String setting : settings) {
      changes.put("hashing.defaults." + setting.split("=", 2)[0], setting.split("=", 2)[1]);
    }
    app.hashAfresh(changes);
    String outcome = outcome(way, new Way.Sent(method, key, body, Around.NOTHING, Way.Limit.NONE));
    eventually(() -> inFlight("orders") == 0);
    return outcome;
  }

  private void assertArrivesOnceAtTheSecondNode(
      Way way, String method, byte[] body, String... settings) {
    assertThat(send(way, method, body, settings)).as(method).isEqualTo(second.id());
    assertThat(second.takeReceived())
        .containsExactly(
            new RawNode.Received(method, key, RawNode.describe(body == null ? new byte[0] : body)));
    assertThat(receivers(key)).isEmpty();
  }

  @ParameterizedTest
  @MethodSource("ways")
  void aRefusedRequestGoesOnWithItsWholeBody(Way way) {
    a.refuse();
    assertArrivesOnceAtTheSecondNode(way, "GET", null);
    assertThat(
            app.bean(MeterRegistry.class)
                .get("hashing.selections")
                .tags("service", "orders", "node", second.id(), "reason", "retry")
                .functionCounter()
                .count())
        .isEqualTo(1);
    if (!way.connectsBeforeReadingABody()) {
      assertThat(send(way, "PUT", LARGE)).startsWith("failed");
      assertThat(receivers(key)).isEmpty();
      return;
    }
    assertArrivesOnceAtTheSecondNode(way, "PUT", LARGE);
    if (way.isGateway()) {
      for (byte[] body : Arrays.asList(LARGE, SMALL, null)) {
        assertArrivesOnceAtTheSecondNode(way, "POST", body);
      }
    } else {
      assertThat(send(way, "POST", SMALL)).startsWith("failed");
      assertThat(receivers(key)).isEmpty();
    }
    assertArrivesOnceAtTheSecondNode(way, "POST", SMALL, "redispatch=always");
  }

  @ParameterizedTest
  @MethodSource("ways")
  void aRequestThatItsNodeHasReadGoesNowhereElse(Way way) {
    RawNode.Answer dies = (node, caller) -> node.refuse();
    RawNode.Answer closes = (node, caller) -> {};
    String dead = "Location: http://127.0.0.1:" + Ports.free() + "/";
    RawNode.Answer resend = RawNode.status(307, dead);
    for (RawNode.Answer answer :
        List.of(closes, dies, RawNode.status(302, dead), RawNode.status(303, dead), resend)) {
      for (byte[] body : Arrays.asList(SMALL, null)) {
        if (answer.equals(resend)
            && body != null
            && way.isGateway()
            && way.transport().equals("jetty")) {
          continue; // Jetty cannot send a stream again, and waits for its time-out.
        }
        a.heal();
        a.answerBy(answer);
        send(way, "POST", body);
        // HttpURLConnection itself may send a POST again, but only to the same node.
        assertThat(receivers(key)).containsOnly("a");
        // Transports resend an idempotent request with no body, and a dead node refuses that.
        if (way.isGateway() && (body != null || !answer.equals(dies))) {
          a.heal();
          a.answerBy(answer);
          send(way, body == null ? "GET" : "PUT", body);
          assertThat(receivers(key)).containsOnly("a");
        }
      }
    }
  }

  @ParameterizedTest
  @MethodSource("clients")
  void itObeysTheSettingsAndTriesTwoMoreNodes(Way way) {
    a.refuse();
    for (String setting :
        List.of(
            "redispatch=never",
            "ejection.enabled=false",
            "max-nodes-per-key=1",
            "retry=same-node")) {
      assertThat(send(way, "GET", null, setting)).as(setting).startsWith("failed");
    }
    assertThat(receivers(key)).isEmpty();
    assertArrivesOnceAtTheSecondNode(way, "GET", null, "ejection.enabled=false", "redispatch=safe");
    second.refuse();
    assertThat(send(way, "GET", null, "max-nodes-per-key=2")).startsWith("failed");
    assertThat(send(way, "GET", null)).isEqualTo(order(key).get(2));
    nodes.forEach(RawNode::refuse);
    assertThat(send(way, "GET", null)).startsWith("failed");
    assertThat(app.<Integer>read("$.nodes[*].requests")).containsExactly(1, 1, 1);
  }

  @ParameterizedTest
  @MethodSource("clients")
  void itSharesItsTriedNodesWithSpringsRetries(Way way) {
    a.refuse();
    second.answerBy(RawNode.status(503));
    Around around = way.isGateway() ? Around.RETRY : Around.OWN_RETRY;
    assertThat(outcome(way, new Way.Sent("GET", key, null, around, Way.Limit.NONE)))
        .isEqualTo(order(key).get(2));
    assertThat(receivers(key)).containsExactly("b", "c");

    second.refuse();
    app.hashAfresh(Map.of());
    assertThat(outcome(way, new Way.Sent("GET", key, null, Around.RETRY, Way.Limit.NONE)))
        .isEqualTo(order(key).get(2));
    assertThat(app.<Integer>read("retried", "$.nodes[*].requests")).containsExactly(1, 1, 1);
  }
}
