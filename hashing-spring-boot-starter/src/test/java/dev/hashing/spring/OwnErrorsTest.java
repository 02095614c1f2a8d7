package dev.hashing.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.awaitility.Awaitility.await;

import dev.hashing.fixtures.Backend;
import dev.hashing.fixtures.Backends;
import java.io.IOException;
import java.time.Duration;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.http.HttpStatusCode;
import org.springframework.http.client.ClientHttpResponse;
import org.springframework.http.client.reactive.ClientHttpConnector;
import org.springframework.http.client.reactive.JdkClientHttpConnector;
import org.springframework.http.client.reactive.ReactorClientHttpConnector;
import org.springframework.web.client.RestClient;
import org.springframework.web.reactive.function.client.ExchangeFilterFunctions;
import org.springframework.web.reactive.function.client.WebClient;

/**
 * What is added to a load-balanced builder comes behind the balancer. Here it turns every error and
 * every status from 400 up into an exception of its own.
 */
class OwnErrorsTest {
  private static final String[] IDS = {"a", "b", "c"};
  private static final int REQUESTS = 150;

  @AutoClose private final Backends backends = new Backends(IDS);
  @AutoClose private final App app = new App(Registry.of(backends), App.ORDERS + App.NO_RETRIES);
  private final Backend a = backends.get("a");

  enum Client {
    REST_CLIENT,
    WEB_CLIENT_ON_NETTY,
    WEB_CLIENT_ON_THE_JDK
  }

  private static final class OrdersException extends RuntimeException {
    private static final long serialVersionUID = 1;

    OrdersException(Throwable cause) {
      super("Orders are unavailable", cause);
    }
  }

  /** Takes what becomes of a transport's error: the exception's cause, or null. */
  private Consumer<String> sender(Client client, UnaryOperator<Throwable> cause) {
    return switch (client) {
      case REST_CLIENT -> blocking(cause);
      case WEB_CLIENT_ON_NETTY -> reactive(new ReactorClientHttpConnector(), cause);
      case WEB_CLIENT_ON_THE_JDK -> reactive(new JdkClientHttpConnector(), cause);
    };
  }

  private Consumer<String> blocking(UnaryOperator<Throwable> cause) {
    RestClient client =
        app.restClient()
            .mutate()
            .requestInterceptor(
                (request, body, next) -> {
                  try {
                    ClientHttpResponse answer = next.execute(request, body);
                    if (!answer.getStatusCode().isError()) {
                      return answer;
                    }
                    answer.close();
                    throw new OrdersException(null);
                  } catch (IOException e) {
                    throw new OrdersException(cause.apply(e));
                  }
                })
            .build();
    return key ->
        client.get().uri("http://orders/").header("X-Key", key).retrieve().toBodilessEntity();
  }

  private Consumer<String> reactive(ClientHttpConnector connector, UnaryOperator<Throwable> cause) {
    WebClient client =
        app.webClient()
            .mutate()
            .clientConnector(connector)
            .filter(
                ExchangeFilterFunctions.statusError(
                    HttpStatusCode::isError, answer -> new OrdersException(null)))
            .filter(
                (request, next) ->
                    next.exchange(request).onErrorMap(e -> new OrdersException(cause.apply(e))))
            .build();
    return key ->
        client
            .get()
            .uri("http://orders/")
            .header("X-Key", key)
            .retrieve()
            .toBodilessEntity()
            .block();
  }

  private long failures(Consumer<String> sender) {
    long failures =
        IntStream.range(0, REQUESTS)
            .filter(i -> catchThrowable(() -> sender.accept("user-" + i)) != null)
            .count();
    await().pollInterval(Duration.ofMillis(1)).until(() -> app.inFlight() == 0);
    return failures;
  }

  @ParameterizedTest
  @EnumSource
  void aHiddenStatusStillEjects(Client client) {
    a.answerWith(503);
    assertThat(failures(sender(client, error -> error))).isBetween(5L, 10L);
    assertThat(app.state("a")).isEqualTo("ejected");
    assertThat(app.warnings())
        .hasSize(client == Client.WEB_CLIENT_ON_NETTY ? 0 : 1)
        .allMatch(warning -> warning.contains(OrdersException.class.getName()));
  }

  @ParameterizedTest
  @EnumSource
  void aRefusalAmongTheCausesIsRedispatched(Client client) {
    a.crash();
    assertThat(failures(sender(client, error -> error))).isZero();
    await().until(() -> app.state("a").equals("ejected"));
    assertThat(app.warnings()).isEmpty();
  }

  @ParameterizedTest
  @EnumSource
  void aRefusalThatIsDroppedStillEjects(Client client) {
    a.crash();
    assertThat(failures(sender(client, error -> null))).isBetween(5L, 10L);
    assertThat(app.state("a")).isEqualTo("ejected");
  }

  @ParameterizedTest
  @EnumSource
  void notFoundOnEveryNodeEjectsNone(Client client) {
    backends.forEach(
        backend ->
            backend.answerBy(
                exchange -> {
                  boolean found =
                      exchange.getRequestHeaders().getFirst("X-Key").hashCode() % 3 != 0;
                  exchange.sendResponseHeaders(found ? 204 : 404, -1);
                }));
    assertThat(failures(sender(client, error -> error))).isBetween(40L, 60L);
    assertThat(IDS).allMatch(id -> app.state(id).equals("active"));
  }

  @Test
  void nettyShowsThatAHiddenStatusIsNoFailure() {
    a.answerWith(404);
    assertThat(failures(sender(Client.WEB_CLIENT_ON_NETTY, error -> error))).isGreaterThan(30);
    assertThat(app.state("a")).isEqualTo("active");
  }
}
