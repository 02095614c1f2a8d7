package dev.hashing.traces;

import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.WebSocket;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import reactor.netty.DisposableServer;
import reactor.netty.http.server.HttpServer;
import reactor.netty.http.server.WebsocketServerSpec;

/** A node that answers each message of a WebSocket with that message and the socket's handshake. */
final class SocketWitness implements AutoCloseable {
  private final HttpClient http = HttpClient.newHttpClient();
  private final DisposableServer server =
      HttpServer.create()
          .host("127.0.0.1")
          .handle(
              (request, response) -> {
                Map<String, String> headers = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
                request
                    .requestHeaders()
                    .forEach(each -> headers.put(each.getKey(), each.getValue()));
                headers.remove("Sec-WebSocket-Key");
                return response.sendWebsocket(
                    (in, out) ->
                        out.sendString(
                            in.receive()
                                .asString()
                                .map(said -> said + " " + request.uri() + " " + headers)),
                    WebsocketServerSpec.builder().protocols("chat").build());
              })
          .bindNow();

  String url() {
    return "http://127.0.0.1:" + server.port();
  }

  /** Opens a socket on a gateway's route, and returns all that its caller sees. */
  String converse(Application gateway, String route) {
    StringBuilder seen = new StringBuilder();
    CompletableFuture<String> end = new CompletableFuture<>();
    WebSocket.Listener caller =
        new WebSocket.Listener() {
          @Override
          public CompletionStage<?> onText(WebSocket socket, CharSequence text, boolean last) {
            seen.append(text);
            socket.request(1);
            if (last) {
              end.complete(socket.getSubprotocol() + " " + seen);
            }
            return null;
          }

          @Override
          public CompletionStage<?> onClose(WebSocket socket, int code, String reason) {
            end.complete("closed with " + code + " " + reason);
            return null;
          }

          @Override
          public void onError(WebSocket socket, Throwable error) {
            end.complete(Messages.describe(error));
          }
        };
    return http.newWebSocketBuilder()
        .header(NoTraceContract.ROUTE, route)
        .header(Hashing.KEY, "42")
        .header(Witness.ANSWER, "403")
        .subprotocols("chat")
        .buildAsync(URI.create("ws://127.0.0.1:" + gateway.port() + "/a/b%20c?q=1"), caller)
        .thenCompose(
            open -> {
              Future<?> unused =
                  open.sendText("grüße", true); // it fails on a socket that is closed at once
              return end.whenComplete((outcome, error) -> open.abort());
            })
        .orTimeout(1, TimeUnit.MINUTES)
        .join();
  }

  @Override
  public void close() {
    server.disposeNow();
  }
}
