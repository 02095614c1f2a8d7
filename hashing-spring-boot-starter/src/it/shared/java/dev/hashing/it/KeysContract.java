package dev.hashing.it;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.hashing.fixtures.Http;
import java.io.BufferedReader;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.Socket;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublisher;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;

/** Keys that take more than a look at the headers: created cookies, bodies and tokens. */
public abstract class KeysContract extends ClientsContract {
  private static final String JSON = "application/json";
  private static final String COOKIE = "key: [header: X-Key, {cookie: route, create: true}]";

  /** A body with no key falls to the header, whose key has another owner. */
  private static final String BODY =
      "ejection.enabled: false, key: [{body: /messages/0/content%s}, header: X-Key]";

  private static final String IN_BODY = "grüße";
  private static final String IN_HEADER =
      IntStream.range(0, 100)
          .mapToObj(i -> "k" + i)
          .filter(key -> !owner(key).equals(owner(IN_BODY)))
          .findFirst()
          .orElseThrow();

  private final HttpClient http =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
  private final List<ByteBuffer> received = new CopyOnWriteArrayList<>();

  private static String owner(String key) {
    return order(key).get(0);
  }

  @Test
  void aClaimReachesItsOwnerThroughEveryClient() throws IOException {
    configure("key.claim: sub");
    for (int i = 0; i < 6; i++) {
      byte[] claims = ("{\"sub\": \"jürgen " + i + "\"}").getBytes(UTF_8);
      String token = "e30." + Base64.getUrlEncoder().withoutPadding().encodeToString(claims) + ".c";
      for (Map.Entry<String, Client> client : clients().entrySet()) {
        assertThat(client.getValue().send("x", "x", "", Map.of("Authorization", "Bearer " + token)))
            .as(client.getKey())
            .isEqualTo(owner("jürgen " + i));
      }
    }
  }

  private static List<String> cookies(HttpResponse<?> answer) {
    return answer.headers().allValues("Set-Cookie");
  }

  private static String created(HttpResponse<?> answer) {
    String cookie = cookies(answer).get(0);
    return cookie.substring("route=".length(), cookie.indexOf(';'));
  }

  @Test
  void aCreatedCookieRoutesTheRequestThatGetsItAndAllThatBringIt() throws IOException {
    configure(COOKIE);
    List<String> keys = new ArrayList<>();
    for (int i = 0; i < 12; i++) {
      HttpResponse<String> first = Http.get(port, "/once", "Cookie", "theme=dark; route=");
      String key = created(first);
      keys.add(key);
      assertThat(cookies(first))
          .containsExactly("route=" + key + "; Path=/; HttpOnly; SameSite=Lax");
      assertThat(first.headers().allValues("Cache-Control")).containsExactly("private, no-store");

      HttpResponse<String> next = Http.get(port, "/once", "Cookie", "route=" + key);
      assertThat(List.of(Http.node(first), Http.node(next))).containsOnly(owner(key));
      assertThat(next.headers().map()).doesNotContainKeys("set-cookie", "cache-control");
    }
    assertThat(keys).doesNotHaveDuplicates();
    assertThat(cookies(Http.get(port, "/once", "X-Key", "k"))).isEmpty();
  }

  @Test
  void aCreatedCookieHasItsAgeAndIsSecureOverHttps() throws IOException {
    configure("key-mode: all, key: [header: X-Key, {cookie: route, create: true, max-age: 24h}]");
    for (int i = 0; i < 6; i++) {
      HttpResponse<String> answer =
          Http.get(port, "/once/proxied", "X-Key", "k", "X-Forwarded-Proto", "https");
      assertThat(cookies(answer).get(0)).contains("; Max-Age=86400;", "; Secure;");
      assertThat(Http.node(answer)).isEqualTo(owner("k/" + created(answer)));
    }
  }

  @Test
  void aCreatedCookieOutlivesRetriesAndLeavesTheNodesOwnAlone() throws IOException {
    configure(COOKIE + ", ejection.enabled: false");
    List<String> visited = new CopyOnWriteArrayList<>();
    backends.forEach(
        backend ->
            backend.answerBy(
                exchange -> {
                  visited.add(backend.id());
                  exchange.getResponseHeaders().add("Set-Cookie", "sid=" + backend.id());
                  exchange.getResponseHeaders().add("Cache-Control", "max-age=60");
                  exchange.sendResponseHeaders(visited.size() < 3 ? 503 : 200, -1);
                }));
    HttpResponse<String> answer = Http.get(port, "/gateway/x/x");

    assertThat(visited).isEqualTo(order(created(answer)).subList(0, 3));
    assertThat(cookies(answer)).hasSize(2).endsWith("sid=" + visited.get(2));
    assertThat(answer.headers().allValues("Cache-Control"))
        .containsExactly("private, no-store", "max-age=60");
  }

  private static String chat(String content, int padding) {
    String filler =
        IntStream.range(0, padding / 8).mapToObj(i -> (1_000_000 + i) + ",").collect(joining());
    return "{\"messages\": [{\"content\": \"" + content + "\"}], \"more\": \"" + filler + "\"}";
  }

  /** Makes the nodes note each body, and answer 503 to so many of the first. */
  private void receive(int failures) {
    received.clear();
    backends.takeVisits();
    backends.forEach(
        backend ->
            backend.answerBy(
                exchange -> {
                  received.add(ByteBuffer.wrap(exchange.getRequestBody().readAllBytes()));
                  exchange.sendResponseHeaders(received.size() <= failures ? 503 : 200, -1);
                }));
  }

  private HttpResponse<String> post(String path, BodyPublisher body, String... headers) {
    HttpRequest.Builder request = Http.request(port, path, headers).header("X-Key", IN_HEADER);
    return http.sendAsync(request.POST(body).build(), HttpResponse.BodyHandlers.ofString()).join();
  }

  private static List<BodyPublisher> sizedAndChunked(byte[] body) {
    return List.of(
        BodyPublishers.ofByteArray(body),
        BodyPublishers.ofInputStream(() -> new ByteArrayInputStream(body)));
  }

  private void assertRoutedWhole(String key, byte[] body, String type, String... more) {
    List<String> headers = new ArrayList<>(List.of("Content-Type", type));
    headers.addAll(List.of(more));
    for (BodyPublisher publisher : sizedAndChunked(body)) {
      receive(0);
      String what =
          body.length + " bytes with " + headers + ", length " + publisher.contentLength();
      assertThat(Http.node(post("/once", publisher, headers.toArray(String[]::new))))
          .as(what)
          .isEqualTo(owner(key));
      assertThat(received).as(what).containsExactly(ByteBuffer.wrap(body));
    }
  }

  @Test
  void theStartOfAPromptIsTheKeyAndTheLookupAgrees() throws IOException {
    configure("key: {body: /messages/0/content, max-length: 7}");
    for (int i = 0; i < 8; i++) {
      String prompt = "grüße " + i + ", and then anything";
      assertRoutedWhole("grüße " + i, chat(prompt, 0).getBytes(UTF_8), JSON);
      assertThat(endpoint("?key=" + Http.encode(prompt)).read("$.lookup.owner", String.class))
          .isEqualTo(owner("grüße " + i));
    }
  }

  @Test
  void onlyWellFormedJsonHasAKeyAndEveryBodyArrivesAsItWasSent() throws IOException {
    configure(BODY.formatted(""));
    String chat = chat(IN_BODY, 0);
    assertRoutedWhole(IN_BODY, ("\uFEFF" + chat).getBytes(UTF_8), JSON + "; charset=UTF-8");
    assertRoutedWhole(IN_BODY, chat.getBytes(UTF_8), "Application/Vnd.Api+JSON");
    assertRoutedWhole(IN_BODY, chat.getBytes(ISO_8859_1), JSON + ";charset=iso-8859-1");
    assertRoutedWhole(IN_BODY, chat.getBytes(UTF_16), JSON);
    assertRoutedWhole(IN_BODY, chat(IN_BODY, 1_040_000).getBytes(UTF_8), JSON);

    ByteArrayOutputStream zipped = new ByteArrayOutputStream();
    try (OutputStream zip = new GZIPOutputStream(zipped)) {
      zip.write(chat.getBytes(UTF_8));
    }
    assertRoutedWhole(IN_HEADER, zipped.toByteArray(), JSON, "Content-Encoding", "gzip");
    assertRoutedWhole(IN_HEADER, chat(IN_BODY, 1_200_000).getBytes(UTF_8), JSON);
    assertRoutedWhole(IN_HEADER, chat.getBytes(UTF_8), "text/plain");
    assertRoutedWhole(IN_HEADER, chat.replace("\"\"}", "").getBytes(UTF_8), JSON);
    assertRoutedWhole(IN_HEADER, "[".repeat(100_000).getBytes(UTF_8), JSON);
    assertRoutedWhole(IN_HEADER, new byte[0], JSON);
  }

  @Test
  void theLimitIsExact() throws IOException {
    String chat = chat(IN_BODY, 0);
    configure(BODY.formatted(", max-body-size: " + chat.getBytes(UTF_8).length));
    assertRoutedWhole(IN_BODY, chat.getBytes(UTF_8), JSON);
    assertRoutedWhole(IN_HEADER, (chat + " ").getBytes(UTF_8), JSON);
  }

  @Test
  void everyRetryGetsTheWholeBody() throws IOException {
    configure(BODY.formatted(""));
    byte[] body = chat(IN_BODY, 100_000).getBytes(UTF_8);
    for (String path : List.of("/resent", "/cached")) {
      for (BodyPublisher publisher : sizedAndChunked(body)) {
        receive(2);
        assertThat(post(path, publisher, "Content-Type", JSON).statusCode()).isEqualTo(200);
        assertThat(backends.takeVisits()).as(path).isEqualTo(order(IN_BODY).subList(0, 3));
        assertThat(received).as(path).hasSize(3).containsOnly(ByteBuffer.wrap(body));
      }
    }
  }

  /** Gateway WebFlux keeps any body for its retries. Gateway MVC has only what was read ahead. */
  @Test
  void aBodyOverTheLimitIsResentWholeOrNotAtAll() throws IOException {
    configure(BODY.formatted(", max-body-size: 1KB"));
    byte[] body = chat(IN_BODY, 100_000).getBytes(UTF_8);
    for (BodyPublisher publisher : sizedAndChunked(body)) {
      receive(1);
      int status = post("/resent", publisher, "Content-Type", JSON).statusCode();
      assertThat(status).isIn(200, 502);
      assertThat(received).hasSize(status == 200 ? 2 : 1).containsOnly(ByteBuffer.wrap(body));
    }
  }

  @Test
  void aBodyOverTheLimitIsRefusedBeforeItEndsIfAKeyIsRequired() throws IOException {
    configure("key: {body: /a, max-body-size: 2B}, missing-key: reject");
    try (Socket socket = startPost("/once", "Transfer-Encoding: chunked\r\n\r\n5\r\n{\"a\":\r\n")) {
      assertThat(headOf(socket)).startsWith("HTTP/1.1 400");
    }
  }

  @Test
  void aBodyIsNotHeldBackForAServiceThatDoesNotAskForIt() throws IOException {
    configure(SOURCES + "}, services.sockets: {key.body: /a");
    try (Socket socket = startPost("/once", "Content-Length: 50000\r\n\r\n" + " ".repeat(40_000))) {
      await().until(() -> !backends.takeVisits().isEmpty());
      socket.shutdownOutput();
    }
  }

  @Test
  void aCallerThatStallsOrHangsUpInItsBodyTouchesNoNode() throws IOException {
    configure("key: [body: /a, header: X-Key], ejection.failures: 1");
    List<Socket> callers = new ArrayList<>();
    for (String path : List.of("/once", "/resent")) {
      callers.add(startPost(path, "Content-Length: 100\r\n\r\n{\"a\": 1}"));
      callers.add(startPost(path, "Transfer-Encoding: chunked\r\n\r\n8\r\n{\"a\": 1}\r\n"));
    }
    assertThat(Http.node(Http.get(port, "/once", "X-Key", "k"))).isEqualTo(owner("k"));
    await().until(() -> inFlight() == 0);
    for (Socket caller : callers) {
      try (caller) {
        caller.shutdownOutput();
        assertThat(headOf(caller)).doesNotStartWith("HTTP/1.1 200");
      }
    }
    assertThat(backends.takeVisits()).containsExactly(owner("k"));
    assertThat(endpoint("").<List<String>>read("$.nodes[*].state")).containsOnly("active");
  }

  private Socket startPost(String path, String rest) throws IOException {
    Socket socket = new Socket(InetAddress.getLoopbackAddress(), port);
    socket.setSoTimeout(60_000);
    String head = "POST %s HTTP/1.1\r\nHost: localhost\r\nX-Key: k\r\nContent-Type: %s\r\n";
    socket.getOutputStream().write((head.formatted(path, JSON) + rest).getBytes(ISO_8859_1));
    return socket;
  }

  /** Reads the status line and the headers of an answer, or nothing if there is none. */
  protected static String headOf(Socket socket) throws IOException {
    return new BufferedReader(new InputStreamReader(socket.getInputStream(), ISO_8859_1))
        .lines()
        .takeWhile(line -> !line.isEmpty())
        .collect(joining("\n"));
  }
}
