package dev.hashing.clients;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.jayway.jsonpath.JsonPath;
import dev.hashing.Node;
import dev.hashing.Placement;
import dev.hashing.Strategy;
import dev.hashing.fixtures.Answers;
import dev.hashing.fixtures.Backend;
import dev.hashing.fixtures.Http;
import dev.hashing.fixtures.Ports;
import dev.hashing.it.CallsContract;
import java.io.IOException;
import java.net.Socket;
import java.net.URI;
import java.net.http.WebSocket;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.springframework.boot.SpringBootVersion;
import org.springframework.http.ResponseEntity;
import org.springframework.web.reactive.function.client.WebClient;
import org.springframework.web.reactive.function.client.support.WebClientAdapter;
import org.springframework.web.service.invoker.HttpServiceProxyFactory;
import reactor.core.publisher.Mono;
import reactor.netty.DisposableServer;

class ReactiveClientsTest extends CallsContract {
  /** The service {@code sockets}: only its node b is alive, and it refuses the path /denied. */
  private final DisposableServer echo =
      reactor.netty.http.server.HttpServer.create()
          .host("127.0.0.1")
          .handle(
              (request, response) ->
                  request.path().endsWith("denied")
                      ? response.status(401).send()
                      : response.sendWebsocket(
                          (in, out) -> out.sendString(Mono.just("b")).then(in.receive().then())))
          .bindNow();

  @AfterAll
  void stopEcho() {
    echo.disposeNow();
  }

  @Override
  protected Map<String, Object> moreProperties() {
    String node = "spring.cloud.discovery.client.simple.instances.sockets";
    return Map.of(
        // Boot 3.5's Reactor Netty can stop reading a connection that is reused at once, whatever
        // the balancer: https://github.com/reactor/reactor-netty/issues/4361
        "server.netty.max-keep-alive-requests",
        SpringBootVersion.getVersion().startsWith("3.") ? 1 : -1,
        node + "[0].instance-id",
        "a",
        node + "[0].uri",
        "http://127.0.0.1:" + Ports.free(),
        node + "[1].instance-id",
        "b",
        node + "[1].uri",
        "http://127.0.0.1:" + echo.port());
  }

  @Override
  protected Map<String, Function<String, String>> readers() {
    WebClient client = context.getBean("webClients", WebClient.Builder.class).build();
    return Map.of(
        "WebClient",
        key ->
            client
                .get()
                .uri("http://orders/by-path/{key}", key)
                .retrieve()
                .bodyToMono(String.class)
                .block());
  }

  @Override
  protected Class<?> application() {
    return ReactiveApplication.class;
  }

  @Override
  protected Map<String, Client> clients() {
    WebClient client = context.getBean("webClients", WebClient.Builder.class).build();
    ReactiveApplication.Orders orders =
        HttpServiceProxyFactory.builderFor(WebClientAdapter.create(client))
            .build()
            .createClient(ReactiveApplication.Orders.class);
    return new TreeMap<>(
        Map.of(
            "WebClient",
            (kind, id, user, headers) ->
                node(
                    client
                        .get()
                        .uri("http://orders/{kind}/{id}?user={user}", kind, id, user)
                        .headers(all -> all.setAll(headers))
                        .retrieve()
                        .toBodilessEntity()),
            "HTTP interface",
            (kind, id, user, headers) -> node(orders.get(kind, id, user, headers)),
            "Gateway WebFlux",
            gateway()));
  }

  private static String node(Mono<ResponseEntity<Void>> answer) {
    return answer.block().getHeaders().getFirst("X-Node");
  }

  @Test
  void aClientThatHangsUpIsReleasedAndEjectsNobody() throws IOException {
    configure("key.header: X-Key");
    Backend owner = backends.get(order("k").get(0));
    Runnable release = owner.hold();
    try {
      Socket socket = request("127.0.0.1", "X-Key: k");
      await().until(() -> owner.busy() == 1);
      assertThat(inFlight()).isEqualTo(1);
      socket.close();
      await().until(() -> inFlight() == 0);
      assertThat(endpoint("?key=k").read("$.lookup.routedTo", String.class)).isEqualTo(owner.id());
    } finally {
      release.run();
    }
  }

  @Test
  void aNodeThatKeepsItsCallersWaitingUntilTheyHangUpIsEjected() throws IOException {
    Runnable release = backends.get("a").hold();
    try {
      assertThat(
              ejects(
                  key -> {
                    try (Socket socket = send("GET /once", key, "\r\n")) {
                      socket.setSoTimeout(400);
                      assertThat(socket.getInputStream().read()).as("an answer").isNegative();
                    }
                  }))
          .isTrue();
      assertThat(endpoint("").read("$.nodes[0].reason", String.class)).isEqualTo("slow");
    } finally {
      release.run();
      await().until(() -> backends.get("a").busy() == 0);
    }
  }

  @Test
  void aResponseTimeOutIsTheNodesFaultUnlessTheUploadIsUnfinished() throws IOException {
    backends.get("a").answerBy(Answers.afterUpload());
    assertThat(
            ejects(key -> statusOf(send("POST /limited", key, "Content-Length: 100\r\n\r\nabc"))))
        .isFalse();
    Runnable release = backends.get("a").hold();
    try {
      assertThat(
              ejects(key -> statusOf(send("POST /limited", key, "Content-Length: 3\r\n\r\nabc"))))
          .isTrue();
    } finally {
      release.run();
    }
  }

  @Test
  void aWebSocketGoesPastItsDeadOwnerAndOpenSocketsAreLoad() throws IOException {
    configure(SOURCES);
    String key = keyOfSocketNode("a");
    List<Talk> talks = Stream.generate(() -> talk("/sockets/x", key)).limit(30).toList();
    assertThat(talks).extracting(Talk::greeting).containsOnly("b");
    await().untilAsserted(() -> assertThat(sockets("state")).containsExactly("ejected", "active"));
    assertThat(sockets("inFlight")).containsExactly(0, 30);
    talks.forEach(talk -> talk.socket().abort());
    await().until(() -> sockets("inFlight").equals(List.of(0, 0)));
  }

  @Test
  void aHandshakeThatTheNodeRefusesToOneCallerBlamesNobody() throws IOException {
    configure(SOURCES + ", ejection.failures: 1");
    Talk refused = talk("/sockets/denied", keyOfSocketNode("b"));
    refused.socket().abort();
    assertThat(refused.greeting()).isEqualTo("none");
    assertThat(sockets("state")).containsOnly("active");
  }

  @Test
  void aCreatedCookieComesWithAWebSocketsHandshake() throws IOException {
    configure("key: {cookie: route, create: true}, nodes: [{id: a, weight: 0}]");
    String upgrade =
        """
        Upgrade: websocket\r
        Connection: Upgrade\r
        Sec-WebSocket-Version: 13\r
        Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r
        \r
        """;
    try (Socket socket = send("GET /sockets/x", "unused", upgrade)) {
      assertThat(headOf(socket))
          .startsWith("HTTP/1.1 101")
          .containsPattern("(?i)set-cookie: route=[0-9a-f-]{36}; Path=/");
      await().until(() -> sockets("inFlight").equals(List.of(0, 1)));
    }
    await().until(() -> sockets("inFlight").equals(List.of(0, 0)));
  }

  private record Talk(WebSocket socket, String greeting) {}

  /** Opens a socket through the gateway, and waits until the node greets it or it is closed. */
  private Talk talk(String path, String key) {
    CompletableFuture<String> greeting = new CompletableFuture<>();
    WebSocket.Listener listener =
        new WebSocket.Listener() {
          @Override
          public CompletionStage<?> onText(WebSocket socket, CharSequence text, boolean last) {
            greeting.complete(text.toString());
            return null;
          }

          @Override
          public CompletionStage<?> onClose(WebSocket socket, int status, String reason) {
            greeting.complete("none");
            return null;
          }

          @Override
          public void onError(WebSocket socket, Throwable error) {
            greeting.complete("none");
          }
        };
    WebSocket socket =
        Http.webSocket()
            .header("X-Key", key)
            .buildAsync(URI.create("ws://127.0.0.1:" + port + path), listener)
            .join();
    return new Talk(socket, greeting.orTimeout(60, TimeUnit.SECONDS).join());
  }

  private static String keyOfSocketNode(String id) {
    Placement placement = Strategy.rendezvous().place(List.of(Node.of("a"), Node.of("b")));
    return IntStream.range(0, 100)
        .mapToObj(i -> "k" + i)
        .filter(key -> placement.owner(key).id().equals(id))
        .findFirst()
        .orElseThrow();
  }

  private List<Object> sockets(String field) {
    return JsonPath.read(Http.get(port, "/actuator/hashing/sockets").body(), "$.nodes[*]." + field);
  }
}
