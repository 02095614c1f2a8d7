package dev.hashing.spring.internal.client.gatewayflux;

import dev.hashing.spring.internal.config.ServiceSettings;
import dev.hashing.spring.internal.key.NewCookies;
import dev.hashing.spring.internal.key.RequestParts;
import java.util.List;
import java.util.function.BiConsumer;
import org.springframework.http.HttpHeaders;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.Mono;

/**
 * Adds the gateway's own headers to an answer. They wait for its commit, since a retry removes any
 * that the failed answer had too.
 */
final class AnswerHeaders {
  private AnswerHeaders() {}

  /** Prepares for whichever headers the service's settings ask for. */
  static void prepare(ServerWebExchange exchange, GatewayScope scope, ServiceSettings settings) {
    ServerHttpResponse answer = exchange.getResponse();
    if (settings.createsCookie()) {
      BiConsumer<String, String> later =
          (name, value) -> atCommit(answer, () -> addFirst(answer.getHeaders(), name, value));
      // It asks the scope that is current then, which a fallback route replaces.
      exchange
          .getAttributes()
          .computeIfAbsent(
              NewCookies.ATTRIBUTE,
              unused ->
                  new NewCookies(
                      (name, value, maxAge) ->
                          GatewayScope.of(exchange).setCookie(name, value, maxAge, later)));
    }
    if ((settings.pinCookie() != null || settings.properties().nodeHeader() != null)
        && scope.takesUpTheAnswer()) {
      atCommit(
          answer,
          () -> {
            if (!scope.isSuperseded()) {
              scope.complete(
                  (name, value) -> addFirst(answer.getHeaders(), name, value),
                  answer.getHeaders()::set);
            }
          });
    }
  }

  private static void atCommit(ServerHttpResponse answer, Runnable change) {
    answer.beforeCommit(() -> Mono.fromRunnable(change));
  }

  /** A browser keeps the last cookie of a name, and that must be the node's if it sets one. */
  private static void addFirst(HttpHeaders headers, String name, String value) {
    List<String> present = RequestParts.lines(headers, name);
    headers.set(name, value);
    present.forEach(line -> headers.add(name, line));
  }
}
