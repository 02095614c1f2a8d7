package dev.hashing.benchmarks.proxy;

import static io.netty.channel.ChannelFutureListener.FIRE_EXCEPTION_ON_FAILURE;

import io.netty.channel.Channel;
import io.netty.channel.group.ChannelGroup;
import io.netty.channel.group.DefaultChannelGroup;
import io.netty.util.concurrent.GlobalEventExecutor;
import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.netty.Connection;
import reactor.netty.DisposableServer;
import reactor.netty.http.server.HttpServer;
import reactor.netty.http.server.HttpServerRequest;
import reactor.netty.http.server.HttpServerResponse;

/**
 * A node that answers with its id in 5 ms, until it is made sick. A sickness hits a health check as
 * it does any other request, which is the best case for a proxy that sends checks.
 */
final class Backend implements AutoCloseable {

  static final String NODE_HEADER = "X-Node";
  static final String POST_HEADER = "X-Post";
  static final String BAD_KEY = "bad-key";
  static final String EVENTS = "/events";

  /** How it answers. */
  enum Health {
    WELL,
    ALWAYS_500,
    ALWAYS_503,
    ONE_503_IN_FOUR,
    HANGS,
    TAKES_400_MS,
    /** It is well, and its work takes 400 ms. A health check is as quick as ever. */
    WORKS_400_MS,
    /** It is well, but serves only 25 callers in each second, and gives the rest 503. */
    SERVES_25_A_SECOND,
    CUTS_THE_BODY,
    STALLS_IN_THE_BODY
  }

  private final String id;
  private final ChannelGroup connections = new DefaultChannelGroup(GlobalEventExecutor.INSTANCE);
  private final Queue<String> posts = new ConcurrentLinkedQueue<>();
  private final AtomicInteger working = new AtomicInteger();
  private final int port;
  private volatile DisposableServer server;

  /** Checks draw from their own sequence, so that each proxy's callers meet the same failures. */
  private final Random luckOfCallers = new Random(1);

  private final Random luckOfChecks = new Random(2);
  private volatile Health health = Health.WELL;
  private long second;
  private int servedInSecond;

  Backend(String id) {
    this.id = id;
    server = listen(0);
    port = server.port();
  }

  private DisposableServer listen(int on) {
    return HttpServer.create()
        .host(Server.HOST)
        .port(on)
        .doOnChannelInit((observer, channel, address) -> connections.add(channel))
        .handle(this::handle)
        .bindNow();
  }

  /** Listens again on the same port, after it was closed. */
  void restart() {
    server = listen(port);
  }

  /** Stops listening, finishes the requests that it has, and then closes its connections. */
  void stopGracefully() {
    server.disposeNow();
    for (int waits = 0; working.get() > 0 && waits < 1000; waits++) {
      Server.pause(Duration.ofMillis(1));
    }
    close();
  }

  /** Returns the name of each POST whose headers have arrived, as often as they did. */
  List<String> posts() {
    return List.copyOf(posts);
  }

  String id() {
    return id;
  }

  int port() {
    return port;
  }

  void set(Health health) {
    this.health = health;
  }

  private Publisher<Void> handle(HttpServerRequest request, HttpServerResponse response) {
    if (request.requestHeaders().contains("Upgrade")) {
      return response.sendWebsocket(
          (in, out) -> out.sendString(Mono.just(id)).then(in.receive().then()));
    }
    response.header(NODE_HEADER, id);
    if (request.uri().endsWith(EVENTS)) {
      Flux<String> events =
          Flux.interval(Duration.ZERO, Duration.ofMillis(200))
              .map(tick -> "data: " + tick + "\n\n");
      return response.sse().sendString(events.onBackpressureDrop());
    }
    String key = request.requestHeaders().get(Gateway.KEY_HEADER);
    Health now = healthFor(key);
    Random luck = key == null ? luckOfChecks : luckOfCallers;
    posts.addAll(request.requestHeaders().getAll(POST_HEADER));
    working.incrementAndGet();
    return request
        .receive()
        .then()
        .then(Mono.delay(Duration.ofMillis(now == Health.TAKES_400_MS ? 400 : 5)))
        .flatMap(waited -> answer(response, now, luck))
        .doFinally(end -> working.decrementAndGet())
        .onErrorComplete(); // The proxy hung up.
  }

  /** Returns how to answer a key, or a health check, which has none. */
  private Health healthFor(@Nullable String key) {
    Health now = BAD_KEY.equals(key) ? Health.ALWAYS_503 : health;
    return switch (now) {
      case WORKS_400_MS -> key == null ? Health.WELL : Health.TAKES_400_MS;
      case SERVES_25_A_SECOND -> key == null || hasRoom() ? Health.WELL : Health.ALWAYS_503;
      default -> now;
    };
  }

  private synchronized boolean hasRoom() {
    long now = TimeUnit.NANOSECONDS.toSeconds(System.nanoTime());
    servedInSecond = now == second ? servedInSecond + 1 : 1;
    second = now;
    return servedInSecond <= 25;
  }

  private Mono<Void> answer(HttpServerResponse response, Health now, Random luck) {
    return switch (now) {
      case WELL, TAKES_400_MS, WORKS_400_MS, SERVES_25_A_SECOND -> whole(response, 200);
      case ALWAYS_500 -> whole(response, 500);
      case ALWAYS_503 -> whole(response, 503);
      case ONE_503_IN_FOUR -> whole(response, luck.nextInt(4) == 0 ? 503 : 200);
      case HANGS -> Mono.never();
      case CUTS_THE_BODY -> part(response.withConnection(Backend::hangUpSoon)).then(Mono.never());
      case STALLS_IN_THE_BODY -> part(response).then(Mono.never());
    };
  }

  private static void hangUpSoon(Connection connection) {
    Channel channel = connection.channel();
    Runnable hangUp = () -> channel.close().addListener(FIRE_EXCEPTION_ON_FAILURE);
    var unused = channel.eventLoop().schedule(hangUp, 5, TimeUnit.MILLISECONDS);
  }

  private Mono<Void> whole(HttpServerResponse response, int status) {
    return response.status(status).sendString(Mono.just(id + " done")).then();
  }

  private Mono<Void> part(HttpServerResponse response) {
    return response.header("Content-Length", "100").sendString(Flux.just(id)).then();
  }

  /** Closes the listening socket and every connection. */
  @Override
  public void close() {
    server.disposeNow();
    connections.close().awaitUninterruptibly();
  }
}
