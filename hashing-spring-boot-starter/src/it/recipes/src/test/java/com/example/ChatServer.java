package com.example;

import dev.hashing.fixtures.Ports;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.netty.DisposableServer;
import reactor.netty.http.server.HttpServer;
import reactor.netty.http.server.HttpServerRequest;
import reactor.netty.http.server.HttpServerResponse;

/** A node that says its address on a WebSocket or an event stream, and then keeps it open. */
final class ChatServer implements AutoCloseable {
  private final int port = Ports.free();
  private DisposableServer server = listen();
  private volatile boolean sick;

  private DisposableServer listen() {
    return HttpServer.create().host("127.0.0.1").port(port).handle(this::answer).bindNow();
  }

  private Publisher<Void> answer(HttpServerRequest request, HttpServerResponse response) {
    if (sick) {
      return response.status(503).keepAlive(false).send();
    }
    return request.requestHeaders().contains("Upgrade")
        ? response.sendWebsocket(
            (in, out) -> out.sendString(Mono.just(address())).then(in.receive().then()))
        : response.sse().sendString(Flux.just(address() + "\n\n").concatWith(Flux.never()));
  }

  String address() {
    return "127.0.0.1:" + port;
  }

  void answer503() {
    sick = true;
  }

  /** Makes it well, and opens it again if it was closed. */
  void recover() {
    sick = false;
    if (server.isDisposed()) {
      server = listen();
    }
  }

  @Override
  public void close() {
    server.disposeNow();
  }
}
