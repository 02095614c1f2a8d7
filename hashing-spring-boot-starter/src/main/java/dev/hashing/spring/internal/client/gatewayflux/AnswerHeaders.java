package dev.hashing.spring.internal.client.gatewayflux;

import dev.hashing.spring.internal.key.NewCookies;
import java.util.List;
import org.springframework.http.HttpHeaders;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.Mono;

/** Adds the gateway's own headers to an answer. */
final class AnswerHeaders {
  private AnswerHeaders() {}

  /** The headers wait for the commit, since a retry removes any that the failed answer had too. */
  static NewCookies newCookies(ServerWebExchange exchange) {
    ServerHttpResponse answer = exchange.getResponse();
    return new NewCookies(
        "https".equalsIgnoreCase(exchange.getRequest().getURI().getScheme()),
        (name, value) ->
            answer.beforeCommit(
                () -> Mono.fromRunnable(() -> addFirst(answer.getHeaders(), name, value))));
  }

  /** A browser keeps the last cookie of a name, and that must be the node's if it sets one. */
  private static void addFirst(HttpHeaders headers, String name, String value) {
    List<String> present =
        headers.headerSet().stream()
            .filter(header -> header.getKey().equalsIgnoreCase(name))
            .flatMap(header -> header.getValue().stream())
            .toList();
    headers.set(name, value);
    present.forEach(line -> headers.add(name, line));
  }
}
