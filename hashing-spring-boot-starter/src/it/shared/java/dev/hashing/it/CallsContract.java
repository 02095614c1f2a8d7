package dev.hashing.it;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.awaitility.Awaitility.await;

import dev.hashing.fixtures.Answers;
import dev.hashing.fixtures.Http;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.Socket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** What each client and gateway must show of a call's true end, and of whose fault it is. */
public abstract class CallsContract extends KeysContract {
  /** One request, which may well fail. */
  protected interface Action {
    void with(String key) throws IOException;
  }

  /** Returns the clients other than the gateway, each reading the whole answer to a key. */
  protected abstract Map<String, Function<String, String>> readers();

  private static List<String> keysOf(String id) {
    return IntStream.range(0, 1000)
        .mapToObj(i -> "k" + i)
        .filter(key -> order(key).get(0).equals(id))
        .toList();
  }

  /** Does something with many of node a's keys while a peer answers well. Is a ejected then? */
  protected boolean ejects(Action action) throws IOException {
    configure(SOURCES + ", ejection.enabled: false");
    endpoint("");
    configure(SOURCES + ", ejection.time: 5m");
    Iterator<String> others = keysOf("b").iterator();
    for (String key : keysOf("a").subList(0, 16)) {
      for (int i = 0; i < 4; i++) {
        assertThat(Http.get(port, "/once", "X-Key", others.next()).statusCode()).isEqualTo(200);
      }
      Throwable unused = catchThrowable(() -> action.with(key));
      await().pollInterval(Duration.ofMillis(1)).until(() -> inFlight() == 0);
      if (endpoint("").read("$.nodes[0].state").equals("ejected")) {
        return true;
      }
    }
    return false;
  }

  /** Sends the start of a request to the gateway. The rest follows the key's header. */
  protected Socket send(String line, String key, String rest) throws IOException {
    Socket socket = new Socket(InetAddress.getLoopbackAddress(), port);
    socket.setSoTimeout(60_000);
    String request = line + " HTTP/1.1\r\nHost: localhost\r\nX-Key: " + key + "\r\n" + rest;
    socket.getOutputStream().write(request.getBytes(ISO_8859_1));
    return socket;
  }

  /** Reads the first line of the answer, and hangs up. */
  protected static String statusOf(Socket socket) throws IOException {
    try (socket) {
      return lines(socket).readLine();
    }
  }

  private static BufferedReader lines(Socket socket) throws IOException {
    return new BufferedReader(new InputStreamReader(socket.getInputStream(), ISO_8859_1));
  }

  @Test
  void aGatewaysStreamsCountUntilTheyEndAndKeepToTheBound() throws IOException {
    configure(SOURCES + ", bounded-load.factor: 1.25");
    CompletableFuture<Void> gate = new CompletableFuture<>();
    backends.forEach(backend -> backend.answerBy(Answers.stream(gate)));
    List<Socket> streams = new ArrayList<>();
    try {
      for (int i = 0; i < 32; i++) {
        streams.add(send("GET /once", "hot", "\r\n"));
        assertThat(lines(streams.get(i)).lines().anyMatch(line -> line.contains("first"))).isTrue();
      }
      assertThat(inFlight()).isEqualTo(32);
      assertThat(endpoint("").<List<Integer>>read("$.nodes[*].inFlight")).allMatch(n -> n <= 10);
      gate.complete(null);
      await().until(() -> inFlight() == 0);
    } finally {
      gate.complete(null);
      for (Socket stream : streams) {
        stream.close();
      }
    }
  }

  @Test
  void aBodyThatIsCutIsAFailureOnEveryClient() throws IOException {
    backends.get("a").answerBy(Answers.cut());
    for (Map.Entry<String, Function<String, String>> reader : readers().entrySet()) {
      assertThat(ejects(key -> assertThat(reader.getValue().apply(key)).hasSize(100)))
          .as(reader.getKey())
          .isTrue();
    }
    assertThat(ejects(key -> drain(send("GET /once", key, "Connection: close\r\n\r\n")))).isTrue();
  }

  private static void drain(Socket socket) throws IOException {
    try (socket) {
      socket.getInputStream().transferTo(OutputStream.nullOutputStream());
    }
  }

  @Test
  void aCallerThatHangsUpInItsUploadBlamesNobody() throws IOException {
    backends.get("a").answerBy(Answers.afterUpload());
    assertThat(
            ejects(
                key -> {
                  try (Socket socket = send("POST /once", key, "Content-Length: 100\r\n\r\nabc")) {
                    await().pollInterval(Duration.ofMillis(1)).until(() -> inFlight() == 1);
                    socket.setSoLinger(key.hashCode() % 2 == 0, 0);
                  }
                }))
        .isFalse();
  }

  @Test
  void aCallerThatHangsUpInTheDownloadBlamesNobody() throws IOException {
    backends.get("a").answerBy(Answers.text("x".repeat(16 << 20)));
    assertThat(ejects(key -> statusOf(send("GET /once", key, "\r\n")))).isFalse();
  }

  @Test
  void aGatewayFilterThatFailsIsReleasedAndBlamesNobody() throws IOException {
    assertThat(ejects(key -> Http.get(port, "/filtered", "X-Key", key, "X-Break", "yes")))
        .isFalse();
    assertThat(backends.takeVisits()).containsOnly("b");
  }

  @Test
  void aGatewayFilterThatResendsReachesTheOwnerAgain() {
    backends.get("a").answerWith(401);
    for (String key : keysOf("a").subList(0, 20)) {
      assertThat(Http.get(port, "/filtered", "X-Key", key).statusCode()).isEqualTo(401);
      assertThat(backends.takeVisits()).containsExactly("a", "a");
    }
  }

  /** These applications have Spring's load balancer statistics on. */
  @Test
  void aGatewaysRefusalKeepsItsStatus() throws IOException {
    configure(SOURCES + ", missing-key: reject");
    assertThat(Http.get(port, "/once").statusCode()).isEqualTo(400);
    String drained =
        Stream.of("a", "b", "c", "d").map(id -> "{id: " + id + ", weight: 0}").toList().toString();
    configure(SOURCES + ", nodes: " + drained);
    assertThat(Http.get(port, "/once", "X-Key", "k").statusCode()).isEqualTo(503);
  }
}
