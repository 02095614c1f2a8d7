package com.example;

import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.netty.DisposableServer;
import reactor.netty.http.server.HttpServer;

/** A node that says its address on a WebSocket or an event stream, and then keeps it open. */
final class ChatServer implements AutoCloseable {
  private final DisposableServer server =
      HttpServer.create()
          .host("127.0.0.1")
          .handle(
              (request, response) ->
                  request.requestHeaders().contains("Upgrade")
                      ? response.sendWebsocket(
                          (in, out) ->
                              out.sendString(Mono.just(address())).then(in.receive().then()))
                      : response
                          .sse()
                          .sendString(Flux.just(address() + "\n").concatWith(Flux.never())))
          .bindNow();

  String address() {
    return "127.0.0.1:" + server.port();
  }

  @Override
  public void close() {
    server.disposeNow();
  }
}
