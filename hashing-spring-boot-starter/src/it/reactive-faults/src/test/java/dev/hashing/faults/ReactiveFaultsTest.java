package dev.hashing.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.hashing.fixtures.Http;
import dev.hashing.spring.internal.key.BodyBudget;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.SpringBootVersion;
import org.springframework.web.reactive.function.client.WebClient;
import reactor.core.publisher.Mono;

class ReactiveFaultsTest extends PinContract {
  private List<Way> ways;

  @Override
  protected Class<?> application() {
    return ReactiveApplication.class;
  }

  @Override
  protected Map<String, Object> properties() {
    // Boot 3.5's Reactor Netty can stop reading a connection that is reused at once, whatever
    // the balancer: https://github.com/reactor/reactor-netty/issues/4361
    return Map.of(
        "server.netty.max-keep-alive-requests",
        SpringBootVersion.getVersion().startsWith("3.") ? 1 : -1);
  }

  @Override
  protected List<Way> ways() {
    if (ways == null) {
      ways = new ArrayList<>(List.of(new GatewayWay("Gateway WebFlux", "reactor", app.port())));
      WebClientWay.TRANSPORTS.forEach(transport -> ways.add(new WebClientWay(transport, app)));
    }
    return ways;
  }

  private Way gateway() {
    return ways().get(0);
  }

  private WebClientWay overReactor() {
    return (WebClientWay) ways().get(1);
  }

  private static Way.Sent get(String key) {
    return new Way.Sent("GET", key, null, Around.NOTHING, Way.Limit.NONE);
  }

  @ParameterizedTest
  @CsvSource({"14, true", "13, true", "5, false", "0, false"})
  void grpcsStatusInATrailerCountsAsItsHttpStatusDoes(int code, boolean ejected) {
    a.answerBy(
        (node, caller) ->
            RawNode.send(
                caller,
                RawNode.head(200, "Transfer-Encoding: chunked")
                    + "2\r\na.\r\n0\r\ngrpc-status: "
                    + code
                    + "\r\n\r\n"));
    for (Way way : List.of(gateway(), overReactor())) {
      app.hashAfresh(Map.of());
      assertThat(ejects(way, "orders", key -> outcome(way, get(key))))
          .as("%s", way)
          .isEqualTo(ejected);
    }
  }

  @ParameterizedTest
  @CsvSource({"REFUSES", "ANSWERS_503", "CUTS_THE_BODY"})
  void aRoutingFilterOfOnesOwnIsFollowedAndSoIsAServiceThatAFilterNames(Fault fault) {
    fault.strike(a);
    String early = GatewayWay.path(Around.NOTHING, Way.Limit.NONE);
    assertThat(
            ejects(
                gateway(),
                "orders",
                key -> quietly(() -> Http.get(app.port(), early, "X-Key", key, "X-Early", "yes"))))
        .isTrue();
    app.hashAfresh(Map.of());
    assertThat(
            ejects(
                gateway(),
                "orders",
                key -> quietly(() -> Http.get(app.port(), "/unnamed", "X-Key", key))))
        .isTrue();
  }

  @ParameterizedTest
  @CsvSource({"Content-Type: odd", "Content-Type: text/plain;charset=none"})
  void anAnswerThatWebClientCannotDecodeIsReleased(String header) {
    a.answerBy(RawNode.status(200, header));
    Mono<?> call =
        overReactor()
            .webClient(Around.NOTHING, Way.Limit.NONE)
            .get()
            .uri("http://orders/")
            .header("X-Key", keysOf("a").next())
            .retrieve()
            .toEntity(String.class);
    assertThat(catchThrowable(call::block)).isNotNull();
    assertThat(inFlight("orders")).isZero();
  }

  private static Consumer<String> getsWith(WebClient client) {
    return key ->
        quietly(
            () ->
                client
                    .get()
                    .uri("http://orders/")
                    .header("X-Key", key)
                    .retrieve()
                    .toBodilessEntity()
                    .block());
  }

  @ParameterizedTest
  @CsvSource({"CUTS_THE_BODY", "STALLS_IN_THE_BODY"})
  void aFilterBehindTheBalancerThatReadsTheBodyHidesNoFault(Fault fault) {
    fault.strike(a);
    for (Way way : ways().subList(1, ways().size())) {
      if (fault == Fault.STALLS_IN_THE_BODY && !way.limitsReadsOfTheBody()) {
        continue;
      }
      app.hashAfresh(Map.of("hashing.defaults.ejection.failures", 2));
      WebClient client =
          ((WebClientWay) way)
              .webClient(Around.NOTHING, Way.Limit.READ)
              .mutate()
              .filter(WebClientWay.REWRITE)
              // Jetty's time-out looks like a caller's own, which counts only after a long wait.
              .filter(
                  (request, next) ->
                      next.exchange(request)
                          .doOnNext(answer -> app.clock().advance(Duration.ofSeconds(1))))
              .build();
      assertThat(ejects(way, "orders", getsWith(client))).as("%s", way).isTrue();
    }
  }

  @Test
  void aHeaderThatTheTransportWillNotSendBlamesNobody() {
    for (Way way : ways().subList(1, ways().size())) {
      WebClient client =
          ((WebClientWay) way)
              .webClient(Around.NOTHING, Way.Limit.NONE)
              .mutate()
              .defaultHeader("X-Odd", "a\0b")
              .build();
      assertThat(ejects(way, "orders", getsWith(client))).as("%s", way).isFalse();
    }
  }

  @Test
  void whenRoomIsShortALargeBodyIsHeldOnlyUntilItsKeyHasCome() throws IOException {
    keyByBody("200KB", "reject");
    List<Paused> uploads = new ArrayList<>();
    for (int i = 1; i <= 10; i++) {
      uploads.add(pause(app.port(), keyFirst(900_000)));
      eventually(
          () -> inFlight("orders") == uploads.size() && app.bean(BodyBudget.class).held() == 0);
    }
    for (Paused upload : uploads) {
      assertThat(upload.finish()).startsWith("HTTP/1.1 200").contains("a.");
    }
    assertThat(app.warnings()).isEmpty();
  }

  @Test
  void afterAFallbackOnlyTheNodeThatAnsweredIsPinnedAndNamed() {
    app.hashAfresh(
        Map.of(
            "hashing.services.orders.pin.cookie",
            "node",
            "hashing.defaults.node-header",
            "X-Served-By"));
    a.answerBy(RawNode.status(503));
    String key = keysOf("a").next();
    HttpResponse<String> routed = Http.get(app.port(), "/falling/fallback", "X-Key", key);
    assertThat(routed.headers().allValues("X-Served-By")).containsExactly("b; reason=owner");
    assertThat(routed.headers().allValues("Set-Cookie")).hasSize(1);

    assertThat(Http.get(app.port(), "/falling/local", "X-Key", key).headers().map())
        .doesNotContainKeys("X-Served-By", "Set-Cookie");
  }

  @Test
  void reactorsOwnRetryMovesOnAfterAFailure() {
    a.answerBy(RawNode.status(500));
    String key = keysOf("a").next();
    Mono<String> call =
        overReactor()
            .webClient(Around.NOTHING, Way.Limit.NONE)
            .get()
            .uri("http://orders/")
            .header("X-Key", key)
            .retrieve()
            .bodyToMono(String.class)
            .retry(1);
    assertThat(call.block()).isEqualTo(order(key).get(1) + ".");
    a.heal();
    assertThat(call.block()).isEqualTo("a.");
  }
}
