package dev.hashing.spring.internal.key;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hashing.spring.internal.config.ServiceSettings;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class HeldBodyTest {
  private static final int LIMIT = 1 << 20;
  private static final String PAD = "\"pad\": \"" + "x".repeat(300_000) + "\"";

  private final BodyBudget budget = new BodyBudget(() -> 4L * LIMIT);

  /** Other requests hold half of what the gateway may. */
  @BeforeEach
  void roomIsShort() {
    budget.take(2 * LIMIT);
  }

  @Test
  void whileThereIsRoomTheEndOfALargeBodyStillDecidesItsKey() {
    budget.release(2 * LIMIT);
    assertThat(text(read("{\"a\": 1, " + PAD + ", \"a\": 2}", true, "key.body: /a"), "/a"))
        .isEqualTo("2");
    assertThat(text(read("{\"a\": 1, " + PAD + ", ]", true, "key.body: /a"), "/a")).isNull();
  }

  /** Feeds a body in pieces for as long as it is wanted, as Gateway WebFlux does. */
  private HeldBody read(String json, boolean declared, String settings) {
    Map<String, String> headers = new HashMap<>(Map.of("Content-Type", "application/json"));
    if (declared) {
      headers.put("Content-Length", Integer.toString(json.length()));
    }
    ServiceSettings service = new Keys(settings).settings;
    HeldBody body = new HeldBody(headers::get, budget);
    for (int at = 0; body.wants(LIMIT); at += 4096) {
      if (at >= json.length()) {
        body.end();
      } else {
        body.add(json.substring(at, Math.min(at + 4096, json.length())).getBytes(UTF_8));
        body.stopAtTheKeyOf(service);
      }
    }
    return body;
  }

  private static String text(HeldBody body, String pointer) {
    return body.text(JsonField.at(pointer), LIMIT);
  }

  @Test
  void aLargeBodyIsReadOnlyUpToItsKeyWhichOutlivesItsBytes() {
    HeldBody body = read("{\"a\": [1, {\"b\": \"k\"}], " + PAD + "}", true, "key.body: /a/1/b");
    assertThat(budget.held()).isEqualTo(2 * LIMIT + 64 * 1024);
    body.release();
    body.release();
    assertThat(budget.held()).isEqualTo(2 * LIMIT);
    assertThat(text(body, "/a/1/b")).isEqualTo("k");
  }

  @ParameterizedTest
  @ValueSource(strings = {"1234567", "\"12345\""})
  void aValueThatTheFirstLookCutsIsReadToItsEnd(String value) {
    for (int before = 0; before <= value.length(); before++) {
      String json = "{" + " ".repeat(64 * 1024 - 6 - before) + "\"id\":" + value + ", " + PAD + "}";
      assertThat(text(read(json, true, "key.body: /id"), "/id")).isEqualTo(value.replace("\"", ""));
    }
  }

  @Test
  void allIsReadWhereTheStartCannotDecide() {
    String json = "{\"a\": 1, " + PAD + ", \"b\": 2}";
    assertThat(read(json, false, "key.body: /a").isWhole()).isTrue();
    assertThat(read(json, true, "key: [body: /b, body: /a]").isWhole()).isTrue();
    assertThat(read(json, true, "key-mode: all, key: [body: /a, body: /b]").isWhole()).isTrue();
    assertThat(read(json, true, "key: [body: /a, body: /b]").isWhole()).isFalse();
  }
}
