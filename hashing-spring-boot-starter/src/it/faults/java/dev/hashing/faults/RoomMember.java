package dev.hashing.faults;

import static dev.hashing.faults.Fleet.eventually;

import dev.hashing.fixtures.Http;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.WebSocket;
import java.nio.charset.StandardCharsets;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;

/** A caller with a socket or a stream, who keeps what it hears and how that ended. */
final class RoomMember {
  static final String CLEANLY = "cleanly";

  private static final HttpClient CLIENT =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  final String room;

  @SuppressWarnings("JdkObsolete") // two threads share it
  private final StringBuffer heard = new StringBuffer();

  private final CompletableFuture<String> end = new CompletableFuture<>();

  private RoomMember(String room) {
    this.room = room;
  }

  @SuppressWarnings("FutureReturnValueIgnored") // its outcome goes to the member
  static RoomMember stream(String room, HttpRequest.Builder request) {
    RoomMember member = new RoomMember(room);
    CLIENT
        .sendAsync(
            request.header("X-Key", room).build(),
            HttpResponse.BodyHandlers.ofByteArrayConsumer(
                chunk ->
                    chunk.ifPresent(
                        bytes -> member.heard.append(new String(bytes, StandardCharsets.UTF_8)))))
        .whenComplete((answer, error) -> member.end.complete(error == null ? CLEANLY : "" + error));
    return member.greeted();
  }

  static RoomMember socket(String room, int port, String path) {
    RoomMember member = new RoomMember(room);
    WebSocket.Listener listener =
        new WebSocket.Listener() {
          @Override
          public CompletionStage<?> onText(WebSocket socket, CharSequence text, boolean last) {
            member.heard.append(text);
            socket.request(1);
            return null;
          }

          @Override
          public CompletionStage<?> onClose(WebSocket socket, int code, String reason) {
            member.end.complete("with " + code);
            return null;
          }

          @Override
          public void onError(WebSocket socket, Throwable error) {
            member.end.complete(error.toString());
          }
        };
    Http.webSocket()
        .header("X-Key", room)
        .buildAsync(URI.create("ws://127.0.0.1:" + port + path), listener)
        .join();
    return member.greeted();
  }

  private RoomMember greeted() {
    eventually(() -> heard().matches("data:.\n\n") || end.isDone());
    if (end.isDone()) {
      throw new AssertionError("Ended " + end() + " after " + heard());
    }
    return this;
  }

  String heard() {
    return heard.toString();
  }

  String node() {
    return heard.substring(5, 6);
  }

  /** Returns how the connection ended, or null if it is open. */
  String end() {
    return end.getNow(null);
  }
}
