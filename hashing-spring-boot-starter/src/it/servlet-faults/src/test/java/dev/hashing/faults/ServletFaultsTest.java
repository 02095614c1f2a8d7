package dev.hashing.faults;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hashing.fixtures.Http;
import dev.hashing.spring.internal.key.BodyBudget;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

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

  private HttpRequest.Builder asynchronous(String... headers) {
    return Http.request(
        app.port(), ServletApplication.ASYNCHRONOUS + "?transport=jdk&limit=NONE", headers);
  }

  @ParameterizedTest
  @CsvSource({"ANSWERS_503", "CUTS_THE_BODY"})
  void anAsynchronousRouteFindsASickNode(Fault fault) {
    fault.strike(a);
    assertThat(
            ejects(
                ways().get(0),
                "orders",
                key -> quietly(() -> Http.send(asynchronous("X-Key", key)))))
        .isTrue();
    assertThat(app.warnings()).isEmpty();
  }

  @Test
  void anAsynchronousRouteKeepsItsBodyUntilItHasAnswered() {
    keyByBody("1MB", "reject");
    String json = keyLast(90_000);
    HttpResponse<String> answer =
        Http.send(
            asynchronous("Content-Type", "application/json")
                .POST(HttpRequest.BodyPublishers.ofString(json)));
    assertThat(answer.body()).isEqualTo("a.");
    assertThat(a.takeReceived())
        .extracting(RawNode.Received::body)
        .containsExactly(RawNode.describe(json.getBytes(UTF_8)));
    eventually(() -> app.bean(BodyBudget.class).held() == 0 && inFlight("orders") == 0);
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
