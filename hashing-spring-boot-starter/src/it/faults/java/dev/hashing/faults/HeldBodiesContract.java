package dev.hashing.faults;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hashing.fixtures.Http;
import dev.hashing.it.ClientProcess;
import dev.hashing.spring.internal.key.BodyBudget;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What a gateway holds of bodies for their keys, and what it does when it may hold no more. */
public abstract class HeldBodiesContract extends RedispatchContract {
  private static final String BODY_KEY = "hashing.services.orders.key.body";
  private static final String PATH =
      GatewayWay.path(Around.NOTHING, Way.Limit.NONE) + "?transport=jdk&limit=NONE";

  private final String key = keysOf("a").next();

  /** An upload that has paused before its last byte. */
  protected record Paused(Socket socket) {
    /** Returns the whole answer. */
    String finish() throws IOException {
      try (socket) {
        RawNode.send(socket, "}");
        return new String(socket.getInputStream().readAllBytes(), ISO_8859_1);
      }
    }
  }

  protected static Paused pause(int port, String json) throws IOException {
    Socket socket = new Socket(InetAddress.getLoopbackAddress(), port);
    socket.setSoTimeout(120_000);
    String head =
        "POST %s HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\nContent-Type: application/json\r\nContent-Length: %d\r\n\r\n";
    RawNode.send(
        socket, head.formatted(PATH, json.length()) + json.substring(0, json.length() - 1));
    return new Paused(socket);
  }

  protected String keyFirst(int size) {
    return "{\"id\": \"" + key + "\", \"pad\": \"" + "x".repeat(size) + "\"}";
  }

  protected String keyLast(int size) {
    return "{\"pad\": \"" + "x".repeat(size) + "\", \"id\": \"" + key + "\"}";
  }

  /** Returns the status and the body of the answer. */
  private String post(String json, String... headers) {
    HttpResponse<String> answer =
        Http.send(
            Http.request(app.port(), PATH, headers)
                .header("Content-Type", "application/json")
                .POST(HttpRequest.BodyPublishers.ofString(json)));
    return answer.statusCode() + " " + answer.body();
  }

  protected void keyByBody(String limit, String missingKey) {
    app.hashAfresh(
        Map.of(
            BODY_KEY,
            "/id",
            "hashing.max-held-bodies",
            limit,
            "hashing.defaults.missing-key",
            missingKey));
  }

  private List<String> bodiesReceived() {
    return nodes.stream()
        .flatMap(node -> node.takeReceived().stream())
        .map(RawNode.Received::body)
        .toList();
  }

  @ParameterizedTest
  @CsvSource({"round-robin, 200", "reject, 503"})
  void pastTheLimitABodyHasNoKeyUntilThereIsRoomAgain(String missingKey, int status)
      throws IOException {
    keyByBody("100KB", missingKey);
    Paused first = pause(app.port(), keyLast(102_000));
    // It would lose the race for room to the probes, if they were sent before it is held.
    eventually(() -> app.bean(BodyBudget.class).held() >= 102_000);
    assertThat(app.warnings()).isEmpty();

    // It comes in one piece. A server that closed on an unread rest could reset its own answer.
    String second = keyLast(500);
    assertThat(post(second)).startsWith(status + " ");
    assertThat(bodiesReceived())
        .isEqualTo(status == 200 ? List.of(RawNode.describe(second.getBytes(UTF_8))) : List.of());
    assertThat(app.warnings())
        .isNotEmpty()
        .allMatch(warning -> warning.contains("hashing.max-held-bodies"));

    assertThat(first.finish()).startsWith("HTTP/1.1 200").contains("a.");
    eventually(() -> app.bean(BodyBudget.class).held() == 0);
    assertThat(post(second)).isEqualTo("200 a.");
  }

  @Test
  void aBodyIsLetGoWhenItsCallerHangsUpOrItsAnswerStreams() throws IOException {
    keyByBody("1MB", "reject");
    Paused abandoned = pause(app.port(), keyLast(90_000));
    eventually(() -> app.bean(BodyBudget.class).held() >= 90_000);
    abandoned.socket().close();
    eventually(() -> app.bean(BodyBudget.class).held() == 0);

    Fault.STREAMS.strike(a);
    Paused streamed = pause(app.port(), keyLast(90_000));
    RawNode.send(streamed.socket(), "}");
    eventually(() -> a.waiting() == 1 && app.bean(BodyBudget.class).held() == 0);
    a.heal();
    eventually(() -> inFlight("orders") == 0);
    streamed.socket().close();
  }

  @Test
  void whileThereIsRoomTheEndOfALargeBodyDecidesItsKey() {
    keyByBody("10MB", "reject");
    String open = keyFirst(900_000).replace("}", ", ");
    assertThat(post(open + "\"id\": \"" + keysOf("b").next() + "\"}")).isEqualTo("200 b.");
    assertThat(post(open + "]")).startsWith("400 ");
  }

  @Test
  void aBodyThatWasReadForItsKeyIsRedispatchedWhole() {
    a.refuse();
    for (String json : List.of(keyFirst(10), keyFirst(900_000), keyLast(900_000))) {
      keyByBody("1MB", "reject");
      assertThat(post(json)).isEqualTo("200 " + order(key).get(1) + ".");
      assertThat(bodiesReceived()).containsExactly(RawNode.describe(json.getBytes(UTF_8)));
    }
  }

  @Test
  void theWarningNamesTheCommonestCauseOfAMissingKey() {
    app.hashAfresh(Map.of(BODY_KEY, "/id", "hashing.services.orders.key.max-body-size", "1KB"));
    post("{\"id\": [{\"text\": \"a part\"}]}");
    assertThat(app.warnings())
        .singleElement()
        .asString()
        .contains("An array")
        .doesNotContain("path pattern");
    for (int i = 0; i < 2; i++) {
      post(keyFirst(2000));
    }
    assertThat(app.warnings())
        .singleElement()
        .asString()
        .contains("In 2 of them", "larger than max-body-size");
    for (int i = 0; i < 3; i++) {
      post(keyFirst(1), "Content-Encoding", "gzip");
    }
    assertThat(app.warnings())
        .singleElement()
        .asString()
        .contains("6 of the last 6", "In 3 of them", "compressed");
  }

  /** The key comes last, so each body would be held whole: 360 MB in all. */
  @Test
  @EnabledIfSystemProperty(named = "boot.version", matches = "4.*")
  void slowUploadsDoNotExhaustASmallHeap() throws Exception {
    Map<String, Object> properties = new HashMap<>(allProperties());
    properties.putAll(
        Map.of(BODY_KEY, "/id", "logging.level.root", "INFO", "server.tomcat.threads.max", 400));
    String json = keyLast(900_000);
    try (ClientProcess gateway = new ClientProcess(application(), "128m", properties)) {
      List<Future<Paused>> uploads =
          Stream.generate(() -> callers.submit(() -> pause(gateway.port(), json)))
              .limit(400)
              .toList();
      eventually(() -> uploads.stream().allMatch(Future::isDone));
      for (Future<Paused> upload : uploads) {
        assertThat(upload.get().finish()).startsWith("HTTP/1.1 200");
      }
      assertThat(bodiesReceived())
          .hasSize(400)
          .containsOnly(RawNode.describe(json.getBytes(UTF_8)));
      assertThat(pause(gateway.port(), json).finish()).contains("a.");
      assertThat(gateway.log())
          .contains("hashing.max-held-bodies")
          .doesNotContain("OutOfMemoryError");
    }
  }
}
