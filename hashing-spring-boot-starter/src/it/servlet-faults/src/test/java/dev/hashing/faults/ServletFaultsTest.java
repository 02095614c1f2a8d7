package dev.hashing.faults;

import static dev.hashing.faults.ServletApplication.ASYNCHRONOUS;
import static dev.hashing.faults.ServletApplication.ASYNCHRONOUS_ONCE_CHOSEN;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import dev.hashing.fixtures.Http;
import dev.hashing.fixtures.Ports;
import dev.hashing.spring.internal.key.BodyBudget;
import java.io.ByteArrayInputStream;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cloud.client.loadbalancer.BlockingLoadBalancerInterceptor;
import org.springframework.http.client.ClientHttpRequestInterceptor;
import org.springframework.web.client.RestClient;

class ServletFaultsTest extends PinContract {
  static final Map<String, Object> PROPERTIES =
      Map.of(
          "spring.main.web-application-type",
          "servlet",
          // Over HttpURLConnection the gateway passes a cut body on as if more were to come.
          "server.tomcat.max-keep-alive-requests",
          1);

  @Override
  protected Class<?> application() {
    return ServletApplication.class;
  }

  @Override
  protected Map<String, Object> properties() {
    return PROPERTIES;
  }

  @Override
  protected List<Way> ways() {
    List<Way> ways = new ArrayList<>();
    for (String transport : Transports.NAMES) {
      ways.add(new RestWay("RestClient", transport, app));
      ways.add(new RestWay("RestTemplate", transport, app));
      ways.add(new GatewayWay("Gateway MVC", transport, app.port()));
    }
    FeignWay.TRANSPORTS.forEach(transport -> ways.add(new FeignWay(transport, app)));
    return ways;
  }

  private HttpRequest.Builder to(String route, String... headers) {
    return Http.request(app.port(), route + "?transport=jdk&limit=NONE", headers);
  }

  @ParameterizedTest
  @CsvSource({
    ASYNCHRONOUS + ", ANSWERS_503",
    ASYNCHRONOUS + ", CUTS_THE_BODY",
    ASYNCHRONOUS_ONCE_CHOSEN + ", ANSWERS_503",
    ASYNCHRONOUS_ONCE_CHOSEN + ", CUTS_THE_BODY"
  })
  void anAsynchronousRouteFindsASickNode(String route, Fault fault) {
    fault.strike(a);
    assertThat(
            ejects(
                ways().get(0), "orders", key -> quietly(() -> Http.send(to(route, "X-Key", key)))))
        .isTrue();
    assertThat(app.warnings()).isEmpty();
  }

  @Test
  void aBodyThatTheApplicationKeepsCanBeReadTwiceThoughThereIsNoRoomForIt() {
    keyByBody("16KB", "round-robin");
    byte[] json = keyLast(90_000).getBytes(UTF_8);
    HttpRequest.BodyPublisher chunked =
        HttpRequest.BodyPublishers.ofInputStream(() -> new ByteArrayInputStream(json));
    HttpResponse<String> answer =
        Http.send(to(ServletApplication.REREADS, "Content-Type", "application/json").POST(chunked));
    assertThat(answer.statusCode()).isEqualTo(200);
    assertThat(nodes.stream().flatMap(node -> node.takeReceived().stream()))
        .extracting(RawNode.Received::body)
        .containsExactly(RawNode.describe(json));
  }

  @ParameterizedTest
  @ValueSource(strings = {ASYNCHRONOUS, ASYNCHRONOUS_ONCE_CHOSEN})
  void anAsynchronousRouteKeepsItsBodyUntilItHasAnswered(String route) {
    keyByBody("1MB", "reject");
    String json = keyLast(90_000);
    HttpResponse<String> answer =
        Http.send(
            to(route, "Content-Type", "application/json")
                .POST(HttpRequest.BodyPublishers.ofString(json)));
    assertThat(answer.body()).isEqualTo("a.");
    assertThat(a.takeReceived())
        .extracting(RawNode.Received::body)
        .containsExactly(RawNode.describe(json.getBytes(UTF_8)));
    eventually(() -> app.bean(BodyBudget.class).held() == 0 && inFlight("orders") == 0);
  }

  /** What the thread does that a breaker has given up. An interrupt stops only the JDK's client. */
  enum Late {
    FAILS,
    ANSWERS,
    RETRIES
  }

  /** When it does so, as the fallback sees it. */
  enum Moment {
    CHOSEN,
    SENT,
    WRITTEN,
    OVER
  }

  @ParameterizedTest
  @CsvSource({
    "FAILS, CHOSEN, true",
    "FAILS, SENT, true",
    "FAILS, SENT, false",
    "FAILS, OVER, true",
    "ANSWERS, CHOSEN, true",
    "ANSWERS, SENT, true",
    "ANSWERS, SENT, false",
    "RETRIES, SENT, true",
    "RETRIES, SENT, false",
    "RETRIES, WRITTEN, true"
  })
  void aFallbacksAnswerHasOnlyItsOwnPinAndNode(Late late, Moment moment, boolean hashed)
      throws Exception {
    Map<String, Object> settings = new HashMap<>();
    settings.put("hashing.services", hashed ? "orders, retried" : "orders");
    settings.put("hashing.defaults.node-header", "X-Node");
    settings.put("hashing.services.orders.pin.cookie", "first");
    if (hashed) {
      settings.put("hashing.services.retried.pin.cookie", "second");
      settings.put("hashing.services.retried.key.header", "X-Other");
    }
    app.hashAfresh(settings);
    Overtaken.Script script = app.bean(Overtaken.class).next();
    script.retries = late == Late.RETRIES;
    Runnable lateThreadEnds =
        () -> {
          nodes.forEach(RawNode::heal);
          script.lateThreadGoesOn.complete(null);
          Overtaken.await(script.lateOutcome);
        };
    if (moment == Moment.CHOSEN) {
      script.beforeTheFallbackIsSent = lateThreadEnds;
    } else if (moment == Moment.WRITTEN) {
      script.beforeTheRequestIsRecycled = lateThreadEnds;
    }
    Fault.HANGS.strike(a);
    String route =
        Overtaken.PATH
            + "?limit=NONE&transport="
            + (late == Late.ANSWERS ? "http-components" : "jdk");
    Future<HttpResponse<String>> pending =
        callers.submit(
            () ->
                Http.get(
                    app.port(), route, "X-Key", keysOf("a").next(), "X-Other", keysOf("b").next()));
    eventually(() -> a.waiting() == 1);
    List<Integer> load = new ArrayList<>();
    RawNode.Answer fallback =
        (node, caller) -> {
          if (moment == Moment.SENT) {
            lateThreadEnds.run();
          }
          load.add(hashed ? inFlight("retried") : 1);
          RawNode.WELL.give(node, caller);
        };
    nodes.forEach(node -> node.answerBy(fallback));
    script.timeIsUp.complete(null);
    HttpResponse<String> answer = pending.get();
    if (moment == Moment.OVER) {
      lateThreadEnds.run();
    }
    Overtaken.await(script.lateOutcome);

    assertThat(answer.body()).matches(hashed ? "b\\." : "[abc]\\.");
    assertThat(answer.headers().allValues("X-Node"))
        .isEqualTo(hashed ? List.of("b; reason=owner") : List.of());
    assertThat(answer.headers().allValues("Set-Cookie"))
        .map(cookie -> cookie.replaceFirst("=.*", ""))
        .isEqualTo(hashed ? List.of("second") : List.of());
    assertThat(answer.headers().allValues("Cache-Control")).hasSize(hashed ? 1 : 0);
    assertThat(load).as("the fallback's load while its node works").allMatch(calls -> calls == 1);
    if (late == Late.FAILS) {
      assertThat((Throwable) script.lateOutcome.get())
          .hasRootCauseInstanceOf(InterruptedException.class);
    }
    for (String service : hashed ? List.of("orders", "retried") : List.of("orders")) {
      eventually(() -> inFlight(service) == 0);
      assertThat(app.read(service, "$.warnings")).isEmpty();
    }
  }

  /** The JDK's error names no address, and a dial finds the node dead. Only the body can tell. */
  @Test
  void aBodyThatWasSentGoesNowhereElseThoughItsNodeRedirectsAndDies() {
    String key = keysOf("a").next();
    RawNode.Answer redirect = RawNode.status(303, "Location: http://127.0.0.1:" + Ports.free());
    a.answerBy(
        (node, caller) -> {
          node.refuse();
          redirect.give(node, caller);
        });
    Way.Sent put = new Way.Sent("PUT", key, new byte[5], Around.NOTHING, Way.Limit.NONE);
    assertThat(outcome(new GatewayWay("Gateway MVC", "jdk", app.port()), put)).startsWith("failed");
    assertThat(receivers(key)).containsExactly("a");
  }

  /** Returns a request through an interceptor that comes before the balancer. */
  private RestClient.ResponseSpec through(ClientHttpRequestInterceptor first) {
    ClientHttpRequestInterceptor balancer = app.bean(BlockingLoadBalancerInterceptor.class);
    return RestClient.builder()
        .requestFactory(Transports.of("jdk", Way.Limit.NONE))
        .requestInterceptor(
            (request, body, next) ->
                first.intercept(request, body, (r, b) -> balancer.intercept(r, b, next)))
        .build()
        .get()
        .uri("http://orders/")
        .header("X-Key", keysOf("a").next())
        .retrieve();
  }

  @ParameterizedTest
  @ValueSource(ints = {404, 500, 503})
  void anErrorThatAnInterceptorDropsUnclosedIsNoLoad(int status) {
    a.answerBy(RawNode.status(status));
    ClientHttpRequestInterceptor throwing =
        (request, body, next) -> {
          throw new IllegalStateException("Got " + next.execute(request, body).getStatusCode());
        };
    assertThatIllegalStateException()
        .isThrownBy(() -> through(throwing).toBodilessEntity())
        .withMessageContaining("Got " + status);
    assertThat(inFlight("orders")).isZero();
  }

  @ParameterizedTest
  @ValueSource(ints = {202, 401})
  void aResendEndsTheCallThatAnInterceptorLeftUnclosed(int status) {
    a.answerBy(RawNode.status(status));
    ClientHttpRequestInterceptor resending =
        (request, body, next) -> {
          next.execute(request, body);
          a.heal();
          return next.execute(request, body);
        };
    assertThat(through(resending).body(String.class)).isEqualTo("a.");
    assertThat(inFlight("orders")).isZero();
  }

  @Test
  void aFeignClientThatHidesItsTransportsErrorFindsASickNode() {
    Fault.RESETS.strike(a);
    Way hiding = new FeignWay(FeignWay.HIDING, app);
    assertThat(
            ejects(
                hiding,
                "orders",
                key ->
                    outcome(
                        hiding, new Way.Sent("GET", key, null, Around.NOTHING, Way.Limit.NONE))))
        .isTrue();
    assertThat(app.warnings()).singleElement().asString().contains("IllegalStateException");
  }
}
