package dev.hashing.traces;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpExchange;
import dev.hashing.fixtures.Backend;
import java.io.IOException;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.Stream;

/** A node that notes all of each request, and answers as its header {@link #ANSWER} says. */
final class Witness implements AutoCloseable {
  static final String ANSWER = "X-Answer";

  private final Backend server = new Backend("only", visit -> {});
  private final Queue<String> requests = new ConcurrentLinkedQueue<>();

  Witness() {
    server.answerBy(this::answer);
  }

  String url() {
    return "http://" + server.address();
  }

  /** Returns the requests that have come since the last call. */
  List<String> takeRequests() {
    return Stream.generate(requests::poll).takeWhile(Objects::nonNull).toList();
  }

  private void answer(HttpExchange exchange) throws IOException {
    requests.add(
        Messages.describe(
            exchange.getRequestMethod() + " " + exchange.getRequestURI(),
            exchange.getRequestHeaders(),
            new String(exchange.getRequestBody().readAllBytes(), UTF_8)));

    String answer = exchange.getRequestHeaders().getFirst(ANSWER);
    Headers headers = exchange.getResponseHeaders();
    headers.add("Content-Type", answer.equals("events") ? "text/event-stream" : "application/json");
    headers.add("Location", url() + "/v2/elsewhere");
    headers.add("X-Twice", "same");
    headers.add("X-Twice", "same");
    headers.add(
        "Set-Cookie", answer.equals("odd-cookie") ? "a=b; Domain=my_host.test" : "sid=1; Path=/");
    byte[] body =
        switch (answer) {
          case "events" -> "data: one\n\ndata: two\n\n".getBytes(UTF_8);
          case "large" -> ("\"" + "x".repeat(100_000) + "\"").getBytes(UTF_8);
          default -> "{\"name\":\"grüße\",\"secret\":1}".getBytes(UTF_8);
        };
    int status = answer.matches("\\d+") ? Integer.parseInt(answer) : 200;
    if (status == 204 || status == 304 || exchange.getRequestMethod().equals("HEAD")) {
      exchange.sendResponseHeaders(status, -1);
    } else {
      exchange.sendResponseHeaders(status, answer.equals("events") ? 0 : body.length);
      exchange.getResponseBody().write(body);
    }
  }

  @Override
  public void close() {
    server.close();
  }
}
