package dev.hashing.faults;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hashing.fixtures.Http;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Future;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What both gateways do with pins and with the cookies that they set. */
public abstract class PinContract extends ReasonContract {
  /** Of node a. Browsers hold such values, so this must never change. */
  private static final String TO_A = "node=-ni4XgQzuMGevOuv64QwiA.";

  private static final String PIN_TO_A = TO_A + "aCaller1";

  private static final String ORDERS = "hashing.services.orders.";

  private final String keyOfA = keysOf("a").next();
  private final String keyOfB = keysOf("b").next();

  private Map<String, Object> settings(String... more) {
    Map<String, Object> all =
        new HashMap<>(
            Map.of(
                ORDERS + "pin.cookie", "node", "hashing.services.retried.pin.cookie", "retried"));
    Stream.of(more)
        .map(setting -> setting.split("=", 2))
        .forEach(setting -> all.put(ORDERS + setting[0], setting[1]));
    return all;
  }

  private HttpResponse<String> get(String... headers) {
    return Http.get(app.port(), ROUTE, headers);
  }

  private static List<String> cookies(HttpResponse<?> answer) {
    return answer.headers().allValues("Set-Cookie");
  }

  private static String pinOf(HttpResponse<?> answer) {
    return cookies(answer).stream()
        .filter(cookie -> cookie.matches("(node|retried)=.*"))
        .findFirst()
        .orElseThrow()
        .replaceFirst(";.*", "");
  }

  private static String newPinToA(HttpResponse<?> answer) {
    assertThat(pinOf(answer)).matches(TO_A + "[\\w-]{8}");
    return pinOf(answer);
  }

  private void assertStaysOnA(String... headers) {
    List<String> all = new ArrayList<>(List.of("Cookie", "theme=dark; " + PIN_TO_A));
    all.addAll(List.of(headers));
    HttpResponse<String> answer = get(all.toArray(String[]::new));
    assertThat(answer.body()).isEqualTo("a.");
    assertThat(answer.headers().map()).doesNotContainKeys("Set-Cookie", "Cache-Control");
  }

  @Test
  void theFirstAnswerPinsBesideTheNodesOwnCookieAndIsKeptFromCaches() {
    app.hashAfresh(settings());
    a.answerBy(RawNode.status(200, "Set-Cookie: JSESSIONID=1", "Cache-Control: max-age=60"));
    HttpResponse<String> first = get("X-Key", keyOfA);
    assertThat(cookies(first))
        .containsExactlyInAnyOrder(
            newPinToA(first) + "; Path=/; HttpOnly; SameSite=Lax", "JSESSIONID=1");
    assertThat(first.headers().allValues("Cache-Control")).contains("private, no-store");
    assertThat(get("Cookie", PIN_TO_A).headers().allValues("Cache-Control"))
        .containsExactly("max-age=60");
  }

  @Test
  void aRouteThatMakesItsAnswersCacheableDoesNotMakeAPinSo() {
    app.hashAfresh(settings());
    HttpResponse<String> first =
        Http.get(app.port(), ROUTE.replace("NOTHING", "REWRITING"), "X-Key", keyOfA);
    assertThat(pinOf(first)).startsWith(TO_A);
    assertThat(first.headers().allValues("Cache-Control"))
        .containsExactlyInAnyOrder("private, no-store", "max-age=60");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "enabled=true",
        "nodes[0].id=a nodes[0].weight=0",
        "nodes[0].id=a nodes[0].weight=0 nodes[1].id=b nodes[1].weight=0 nodes[2].id=c nodes[2].weight=0",
        "nodes[0].id=b nodes[0].weight=1000",
        "max-nodes-per-key=1",
        "missing-key=reject"
      })
  void aPinBeatsTheKeyAndTheWeightsOnAnyGateway(String more) {
    app.hashAfresh(settings(more.split(" ")));
    assertStaysOnA("X-Key", keyOfB);
    assertStaysOnA();
  }

  @Test
  void aPinBeatsWarmUpAndTheLoadBound() throws Exception {
    app.hashAfresh(settings("warm-up=1h", "nodes[0].id=a", "nodes[0].weight=0"));
    assertStaysOnA();
    app.change(settings("warm-up=1h", "bounded-load.factor=1.01", "bounded-load.min-in-flight=1"));
    eventually(() -> states("orders").get(0).equals("warming"));
    Fault.HANGS.strike(a);
    List<Future<HttpResponse<String>>> calls =
        Stream.generate(() -> callers.submit(() -> get("Cookie", PIN_TO_A))).limit(5).toList();
    eventually(() -> a.waiting() == 5);
    assertThat(app.<Integer>read("$.nodes[*].inFlight")).containsExactly(5, 0, 0);
    a.heal();
    eventually(() -> calls.stream().allMatch(Future::isDone));
  }

  @Test
  void aPinnedServiceNeedsNoKeyAndNoSessionMovesWhenANodeJoins() {
    Map<String, Object> keyless = new HashMap<>(settings("nodes[0].id=c", "nodes[0].weight=0"));
    keyless.putAll(Map.of(ORDERS + "key", ""));
    app.hashAfresh(keyless);
    List<HttpResponse<String>> firsts = Stream.generate(this::get).limit(20).toList();
    assertThat(firsts).extracting(HttpResponse::body).containsOnly("a.", "b.");

    keyless.put(ORDERS + "nodes[0].weight", 1);
    app.hashAfresh(keyless);
    assertThat(firsts)
        .allSatisfy(
            first -> assertThat(get("Cookie", pinOf(first)).body()).isEqualTo(first.body()));
    assertThat(Stream.generate(this::get).limit(3)).extracting(HttpResponse::body).contains("c.");
    assertThat(app.warnings()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "node=",
        "node=a",
        "node=AAAAAAAAAAAAAAAAAAAAAA",
        "node=\"x\"",
        TO_A + "x",
        PIN_TO_A + ".x",
        "a" + PIN_TO_A
      })
  void aBadPinCountsAsNone(String cookie) {
    app.hashAfresh(settings());
    HttpResponse<String> answer = get("Cookie", cookie, "X-Key", keyOfB);
    assertThat(answer.body()).isEqualTo("b.");
    assertThat(get("Cookie", pinOf(answer), "X-Key", keyOfA).body()).isEqualTo("b.");
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1})
  void aPinYieldsToADeadNodeAndStaysWithTheNextWhenThatReturns(int weight) {
    app.hashAfresh(settings("nodes[0].id=a", "nodes[0].weight=" + weight));
    a.refuse();
    HttpResponse<String> moved = get("Cookie", PIN_TO_A, "X-Key", keyOfA);
    assertThat(moved.body()).isEqualTo(order(keyOfA).get(1) + ".");

    a.heal();
    app.hashAfresh(settings());
    assertThat(get("Cookie", pinOf(moved), "X-Key", keyOfA).body()).isEqualTo(moved.body());
  }

  @Test
  void aRetryMovesThePinOnlyToANodeThatAnswersWell() {
    app.hashAfresh(settings());
    String route = ROUTE.replace("NOTHING", "RETRY");
    String pin = PIN_TO_A.replace("node=", "retried=");
    a.answerBy(RawNode.status(503));
    HttpResponse<String> moved = Http.get(app.port(), route, "Cookie", pin, "X-Key", keyOfB);
    assertThat(receivers(keyOfB)).containsExactly("a", "b");
    assertThat(cookies(moved)).hasSize(1);
    assertThat(Http.get(app.port(), route, "Cookie", pinOf(moved)).body()).isEqualTo("b.");

    nodes.forEach(node -> node.answerBy(RawNode.status(503)));
    assertThat(cookies(Http.get(app.port(), route, "Cookie", pin, "X-Key", keyOfB))).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1})
  void manySessionsThatFailEjectTheirNodeButOneDoesNot(int weight) {
    app.hashAfresh(settings("nodes[0].id=a", "nodes[0].weight=" + weight));
    a.answerBy(RawNode.status(500));
    Iterator<String> well = keysOf("b");
    Function<String, Integer> status =
        pin -> {
          IntStream.range(0, 3).forEach(peer -> get("X-Key", well.next()));
          return get("Cookie", pin).statusCode();
        };
    assertThat(Stream.generate(() -> PIN_TO_A).limit(25).map(status))
        .as("a caller whose node answers nobody")
        .startsWith(Collections.nCopies(20, 500).toArray(Integer[]::new))
        .endsWith(200);
    List<Integer> others =
        IntStream.range(10, 25).mapToObj(i -> TO_A + "caller" + i).map(status).toList();
    assertThat(others).startsWith(500).contains(200);
  }

  @Test
  void eachCallerGetsAPinOfItsOwn() {
    app.hashAfresh(settings());
    assertThat(newPinToA(get("X-Key", keyOfA))).isNotEqualTo(newPinToA(get("X-Key", keyOfA)));
  }

  @Test
  void aPinIsRenewedWhileInUseButNotByEveryAnswer() {
    app.hashAfresh(settings("pin.max-age=10h"));
    HttpResponse<String> first = get("X-Key", keyOfA);
    assertThat(cookies(first))
        .singleElement()
        .asString()
        .startsWith(TO_A)
        .contains("; Max-Age=36000;");
    app.clock().advance(Duration.ofMinutes(59));
    assertThat(cookies(get("Cookie", pinOf(first)))).isEmpty();
    app.clock().advance(Duration.ofMinutes(1));
    HttpResponse<String> renewed = get("Cookie", pinOf(first), "X-Key", keyOfB);
    assertThat(renewed.body()).isEqualTo("a.");
    assertThat(cookies(renewed))
        .singleElement()
        .asString()
        .startsWith(pinOf(first).replaceFirst("[0-9]+$", ""))
        .contains("; Max-Age=36000;");
    assertThat(cookies(get("Cookie", pinOf(renewed)))).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "lax, POST, Sec-Fetch-Site, cross-site, 0",
    "lax, POST, Sec-Fetch-Site, same-site, 2",
    "lax, GET, Sec-Fetch-Site, cross-site, 2",
    "lax, POST, Origin, http://pay.example.test, 0",
    "lax, POST, Origin, null, 0",
    "lax, POST, Origin, http://127.0.0.1:1, 2",
    "strict, GET, Sec-Fetch-Site, cross-site, 0",
    "strict, GET, Referer, http://search.example.test/, 0",
    "strict, GET, Sec-Fetch-Site, none, 2",
    "none, POST, Sec-Fetch-Site, cross-site, 2"
  })
  void aCookieThatMayHaveBeenWithheldIsNotReplaced(
      String sameSite, String method, String header, String value, int set) {
    app.hashAfresh(
        settings(
            "cookies.same-site=" + sameSite,
            "key.cookie=route",
            "key.create=true",
            "missing-key=reject"));
    HttpResponse<String> answer =
        Http.send(
            Http.request(app.port(), ROUTE, header, value)
                .method(method, HttpRequest.BodyPublishers.noBody()));
    assertThat(answer.statusCode()).isEqualTo(200);
    assertThat(cookies(answer)).hasSize(set);
  }

  @Test
  void cookiesHaveTheirAttributesAndWhatBrowsersWouldDropBringsAWarning() {
    app.hashAfresh(
        settings(
            "cookies.same-site=none", "cookies.domain=.example.test", "cookies.path=/NOTHING"));
    HttpResponse<String> first = get("X-Key", keyOfA);
    assertThat(cookies(first))
        .containsExactly(
            newPinToA(first)
                + "; Path=/NOTHING; Domain=example.test; Secure; HttpOnly; SameSite=None");
    assertThat(app.warnings())
        .hasSize(2)
        .anyMatch(text -> text.contains("HTTPS"))
        .anyMatch(text -> text.contains("cookies.domain"));

    app.hashAfresh(settings("cookies.path=/NOT"));
    assertThat(cookies(get("X-Key", keyOfA))).isEmpty();
    assertThat(app.warnings()).singleElement().asString().contains("cookies.path");
  }
}
