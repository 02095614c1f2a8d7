package com.example;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.hashing.fixtures.Http;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.WebSocket;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.TimeUnit;

/** A stream or a WebSocket that has had its first words, and is open until the caller hangs up. */
record OpenCall(String greeting, AutoCloseable connection) {
  static final HttpClient CLIENT =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  static OpenCall stream(HttpRequest.Builder request) throws IOException, InterruptedException {
    var body = CLIENT.send(request.build(), HttpResponse.BodyHandlers.ofInputStream()).body();
    return new OpenCall(new BufferedReader(new InputStreamReader(body, UTF_8)).readLine(), body);
  }

  static OpenCall socket(int port, String path) {
    CompletableFuture<String> greeting = new CompletableFuture<>();
    WebSocket.Listener listener =
        new WebSocket.Listener() {
          @Override
          public CompletionStage<?> onText(WebSocket socket, CharSequence text, boolean last) {
            greeting.complete(text.toString());
            return null;
          }

          @Override
          public CompletionStage<?> onClose(WebSocket socket, int code, String reason) {
            greeting.completeExceptionally(new IllegalStateException("Closed with " + code));
            return null;
          }

          @Override
          public void onError(WebSocket socket, Throwable error) {
            greeting.completeExceptionally(error);
          }
        };
    WebSocket socket =
        Http.webSocket().buildAsync(URI.create("ws://127.0.0.1:" + port + path), listener).join();
    return new OpenCall(greeting.orTimeout(60, TimeUnit.SECONDS).join(), socket::abort);
  }

  static void hangUp(Iterable<OpenCall> calls) throws Exception {
    for (OpenCall call : calls) {
      call.connection().close();
    }
  }
}
