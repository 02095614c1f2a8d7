package dev.hashing.faults;

import dev.hashing.fixtures.Ports;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.FluxSink;
import reactor.netty.DisposableServer;
import reactor.netty.http.server.HttpServer;
import reactor.netty.http.server.HttpServerRequest;
import reactor.netty.http.server.HttpServerResponse;
import reactor.netty.resources.LoopResources;

/** A node that greets each socket or stream with its id, and keeps it open. */
final class RoomNode implements AutoCloseable {
  /** Not the global ones, which an application stops when it closes. */
  private static final LoopResources LOOPS = LoopResources.create("rooms", 1, true);

  final String id;
  final int port = Ports.free();

  /** The codes with which its WebSockets were closed. */
  final Queue<Integer> closeCodes = new ConcurrentLinkedQueue<>();

  private final Set<FluxSink<String>> open = ConcurrentHashMap.newKeySet();
  private DisposableServer server;

  RoomNode(String id) {
    this.id = id;
    listen();
  }

  void listen() {
    if (server == null || server.isDisposed()) {
      server =
          HttpServer.create().runOn(LOOPS).host("127.0.0.1").port(port).handle(this::on).bindNow();
    }
  }

  private Publisher<Void> on(HttpServerRequest request, HttpServerResponse response) {
    Flux<String> words =
        Flux.create(
            sink -> {
              open.add(sink);
              sink.onDispose(() -> open.remove(sink)).next("data:" + id + "\n\n");
            });
    if (request.requestHeaders().contains("Upgrade")) {
      return response.sendWebsocket(
          (in, out) -> {
            in.receiveCloseStatus().subscribe(status -> closeCodes.add(status.code()));
            return out.sendString(words);
          });
    }
    return response
        .keepAlive(false) // or a kept connection would outlive close()
        .header("Content-Type", request.requestHeaders().get("X-Type"))
        .sendString(words);
  }

  /** Sends this on every connection. */
  void say(String text) {
    open.forEach(sink -> sink.next(text));
  }

  void endAll() {
    open.forEach(FluxSink::complete);
  }

  int connections() {
    return open.size();
  }

  @Override
  public void close() {
    server.disposeNow();
  }
}
