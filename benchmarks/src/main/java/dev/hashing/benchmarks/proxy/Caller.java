package dev.hashing.benchmarks.proxy;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.net.Socket;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import reactor.core.Disposable;
import reactor.core.Disposables;
import reactor.core.publisher.Mono;
import reactor.netty.ByteBufFlux;
import reactor.netty.http.client.HttpClient;
import reactor.netty.resources.ConnectionProvider;

/**
 * The kinds of call that are sent to a proxy. None is ever retried. Each key keeps the cookie that
 * it is given, as a browser would.
 */
final class Caller implements AutoCloseable {

  /** Well above a healthy answer on a busy machine, and below the slow node's 400 ms. */
  static final Duration SLOW = Duration.ofMillis(300);

  private static final Duration PATIENCE = Duration.ofSeconds(10);

  /**
   * What came of a request.
   *
   * @param node the node whose headers arrived, if any did
   * @param whole whether it was a whole 200
   */
  record Answer(String key, @Nullable String node, boolean whole, boolean slow) {
    Answer(String key, @Nullable String node, boolean whole) {
      this(key, node, whole, false);
    }

    boolean good() {
      return whole && !slow;
    }
  }

  private final ConnectionProvider pool = ConnectionProvider.create("caller", 500);
  private final Disposable.Composite streams = Disposables.composite();
  private final Map<String, String> cookies = new ConcurrentHashMap<>();
  private final int port;
  private final String path;

  Caller(int port, String path) {
    this.port = port;
    this.path = path;
  }

  private HttpClient client(String key) {
    return HttpClient.create(pool)
        .host(Server.HOST)
        .port(port)
        .disableRetry(true)
        .headers(
            headers -> {
              headers.set(Gateway.KEY_HEADER, key);
              String cookie = cookies.get(key);
              if (cookie != null) {
                headers.set("Cookie", cookie);
              }
            });
  }

  Mono<Answer> get(String key) {
    return answer(key, client(key).get().uri(path));
  }

  /** Sends a POST with a name, by which the nodes count its arrivals. */
  Mono<Answer> post(String key, String name) {
    return answer(
        key,
        client(key)
            .headers(headers -> headers.set(Backend.POST_HEADER, name))
            .post()
            .uri(path)
            .send(ByteBufFlux.fromString(Mono.just(name))));
  }

  private Mono<Answer> answer(String key, HttpClient.ResponseReceiver<?> request) {
    return request
        .responseSingle(
            (response, body) -> {
              String cookie = response.responseHeaders().get("Set-Cookie");
              if (cookie != null) {
                cookies.put(key, cookie.split(";", 2)[0]);
              }
              String node = response.responseHeaders().get(Backend.NODE_HEADER);
              return body.then(Mono.just(new Answer(key, node, response.status().code() == 200)))
                  .onErrorReturn(new Answer(key, node, false));
            })
        .timeout(PATIENCE)
        .onErrorReturn(new Answer(key, null, false))
        .elapsed()
        .map(
            timed ->
                timed.getT1() > SLOW.toMillis()
                    ? new Answer(key, timed.getT2().node(), timed.getT2().whole(), true)
                    : timed.getT2());
  }

  /**
   * Opens a WebSocket, waits for the node's first message and closes it. Returns whether it came.
   */
  boolean webSocket(String key) {
    return requireNonNull(
        client(key)
            .websocket()
            .uri(path)
            .handle((in, out) -> in.receive().asString().take(1))
            .hasElements()
            .timeout(PATIENCE)
            .onErrorReturn(false)
            .block());
  }

  /**
   * Opens a WebSocket that lasts until {@link #closeStreams}, and connects again whenever the other
   * side closes it. Returns what tells its present node, or null while it has none.
   */
  Supplier<@Nullable String> joinRoom(String room) {
    AtomicReference<@Nullable String> node = new AtomicReference<>();
    CompletableFuture<String> joined = new CompletableFuture<>();
    streams.add(
        client(room)
            .websocket()
            .uri(path)
            .handle((in, out) -> in.receive().asString())
            .doOnNext(node::set)
            .doOnTerminate(() -> node.set(null))
            .repeatWhen(closings -> closings.delayElements(Duration.ofMillis(100)))
            .subscribe(joined::complete, joined::completeExceptionally));
    joined.orTimeout(PATIENCE.toSeconds(), TimeUnit.SECONDS).join();
    return node::get;
  }

  /** Opens an event stream that lasts until {@link #closeStreams}, and returns its node. */
  String openStream(String key) {
    CompletableFuture<String> node = new CompletableFuture<>();
    streams.add(
        client(key)
            .get()
            .uri(path + Backend.EVENTS)
            .response(
                (response, body) ->
                    body.map(event -> response.responseHeaders().get(Backend.NODE_HEADER)))
            .subscribe(node::complete, node::completeExceptionally));
    return node.orTimeout(PATIENCE.toSeconds(), TimeUnit.SECONDS).join();
  }

  void closeStreams() {
    streams.dispose();
  }

  /** Promises 100 bytes, sends three, gives the proxy time to reach a node, and hangs up. */
  void abandonUpload(String key) throws IOException {
    String request =
        "POST %s HTTP/1.1\r\nHost: %s\r\n%s: %s\r\nContent-Length: 100\r\n\r\nabc"
            .formatted(path, Server.HOST, Gateway.KEY_HEADER, key);
    try (Socket socket = new Socket(Server.HOST, port)) {
      socket.getOutputStream().write(request.getBytes(UTF_8));
      Server.pause(Duration.ofMillis(50));
    }
  }

  @Override
  public void close() {
    closeStreams();
    pool.dispose();
  }
}
