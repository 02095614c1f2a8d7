package dev.hashing.faults;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hashing.fixtures.Http;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.boot.logging.LogLevel;
import org.springframework.boot.logging.LoggingSystem;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

/**
 * Each client can say which node a request went to and why, and never names the key in doing so.
 */
public abstract class ReasonContract extends HeldBodiesContract {
  protected static final String ROUTE =
      GatewayWay.path(Around.NOTHING, Way.Limit.NONE) + "?transport=jdk&limit=NONE";

  private final String key = keysOf("a").next();

  @ParameterizedTest
  @MethodSource("clients")
  @ExtendWith(OutputCaptureExtension.class)
  void theLogAndTheSpanSayWhy(Way way, CapturedOutput log) {
    String second = order(key).get(1);
    a.refuse();
    spans.record(true);
    app.bean(LoggingSystem.class).setLogLevel("dev.hashing.choices", LogLevel.DEBUG);
    try {
      assertThat(outcome(way, new Way.Sent("GET", key, null, Around.NOTHING, Way.Limit.NONE)))
          .isEqualTo(second);
      eventually(() -> spans.attributes().stream().anyMatch(span -> span.contains("hashing.node")));
      assertThat(spans.attributes())
          .noneMatch(span -> span.matches(".*\\b" + key + "\\b.*"))
          .filteredOn(span -> span.contains("hashing.node"))
          .singleElement()
          .asString()
          .contains("hashing.node=" + second, "hashing.reason=retry");
      assertThat(log.getAll().lines().map(line -> line.replaceFirst(".* : ", "")))
          .containsExactly(
              "Service 'orders' chose node 'a'; reason=owner",
              "Service 'orders' chose node '" + second + "'; reason=retry");
    } finally {
      spans.record(false);
      app.bean(LoggingSystem.class).setLogLevel("dev.hashing.choices", null);
    }
  }

  @Test
  void aGatewayNamesTheNodeThatAnsweredOnlyIfAsked() {
    assertThat(Http.get(app.port(), ROUTE, "X-Key", key).headers().map())
        .doesNotContainKey("X-Served-By");

    app.hashAfresh(Map.of("hashing.defaults.node-header", "X-Served-By"));
    a.answerBy(RawNode.status(200, "X-Served-By: a gateway behind"));
    assertThat(Http.get(app.port(), ROUTE, "X-Key", key).headers().allValues("X-Served-By"))
        .containsExactly("a; reason=owner");
    assertThat(Http.get(app.port(), ROUTE).headers().allValues("X-Served-By"))
        .singleElement()
        .asString()
        .endsWith("; reason=no-key");

    a.answerBy(RawNode.status(503));
    assertThat(
            Http.get(app.port(), ROUTE.replace("NOTHING", "RETRY"), "X-Key", key)
                .headers()
                .allValues("X-Served-By"))
        .containsExactly(order(key).get(1) + "; reason=retry");
  }
}
