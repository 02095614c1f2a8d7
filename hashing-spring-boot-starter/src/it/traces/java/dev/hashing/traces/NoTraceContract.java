package dev.hashing.traces;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hashing.fixtures.Http;
import dev.hashing.fixtures.Ports;
import java.io.ByteArrayInputStream;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * One application runs with the starter and without it. Whatever is hashed, its callers get the
 * same answers from both, and its one node gets the same requests.
 *
 * <p>A request picks its route by the header {@link #ROUTE}. A route is named for its filter, with
 * a suffix after a dash if there are several.
 */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class NoTraceContract {
  static final String ROUTE = "X-Route";

  /** Sends a probe, and describes the answer. */
  interface Client {
    String send(String service, Probe probe, Map<String, String> headers);
  }

  private final HttpClient http =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
  private final Witness node = new Witness();
  private Set<String> builtIn;
  private Application control;
  private Application subject;
  private Map<String, String> expected;
  private int runs;

  abstract Class<?> application();

  /** Returns the property under which this gateway lists its routes. */
  abstract String routesProperty();

  abstract Map<String, Object> moreProperties();

  /** Returns filters in their short form, given the node's URL. */
  abstract List<String> declaredFilters(String node);

  /** Returns the names of the routes that the application writes in Java. */
  abstract Set<String> codedRoutes();

  /** Returns the names of all the filters that this version of the gateway has. */
  abstract Set<String> builtInFilters();

  /** Returns the filters that are not run, each with the reason. */
  abstract Map<String, String> excusedFilters();

  abstract Map<String, Client> clients(Application application);

  /** Returns the calls that only this gateway can make, by name. */
  Map<String, Supplier<String>> moreCalls(Application application) {
    return Map.of();
  }

  /** Returns what came of a call without the starter. */
  String withoutTheStarter(String call) {
    return expected.get(call);
  }

  private Map<String, String> declaredRoutes() {
    Map<String, String> routes = new LinkedHashMap<>();
    for (String filter : declaredFilters(node.url())) {
      String name = filter.split("=", 2)[0];
      if (builtIn.contains(name)) {
        routes.put(name + "-" + routes.size(), filter);
      }
    }
    return routes;
  }

  private Set<String> filteredRoutes() {
    Set<String> routes = new TreeSet<>(codedRoutes());
    routes.addAll(declaredRoutes().keySet());
    return routes;
  }

  private Map<String, Object> properties() {
    List<List<String>> routes = new ArrayList<>();
    routes.add(List.of("plain", "lb://orders"));
    routes.add(List.of("dead", "lb://dead"));
    routes.add(List.of("unlisted", "lb://unlisted"));
    routes.add(List.of("direct", node.url()));
    routes.add(List.of("direct-499", node.url(), "SetStatus=499"));
    declaredRoutes().forEach((name, filter) -> routes.add(List.of(name, "lb://orders", filter)));

    Map<String, Object> properties = new HashMap<>(moreProperties());
    for (int i = 0; i < routes.size(); i++) {
      List<String> route = routes.get(i);
      String prefix = routesProperty() + "[" + i + "].";
      properties.put(prefix + "id", route.get(0));
      properties.put(prefix + "uri", route.get(1));
      properties.put(prefix + "predicates[0]", "Header=" + ROUTE + ",^" + route.get(0) + "$");
      if (route.size() > 2) {
        properties.put(prefix + "filters[0]", route.get(2));
      }
    }
    properties.put(Application.INSTANCES + "orders[0].uri", node.url());
    properties.put(Application.INSTANCES + "other[0].uri", node.url());
    properties.put(Application.INSTANCES + "dead[0].uri", "http://127.0.0.1:" + Ports.free());
    return properties;
  }

  @BeforeAll
  void start() {
    builtIn = builtInFilters();
    Map<String, Object> properties = properties();
    control = Application.withoutStarter(properties, application());
    subject = Application.withStarter(properties, application());
    expected = outcomes(control);
  }

  @AfterAll
  void stop() {
    subject.close();
    control.close();
    node.close();
  }

  @Test
  void everyBuiltInFilterIsRunOrExcused() {
    Set<String> known = new TreeSet<>(excusedFilters().keySet());
    filteredRoutes().forEach(route -> known.add(route.split("-", 2)[0]));
    assertThat(builtIn).hasSizeGreaterThan(30).isSubsetOf(known);
  }

  /** Two gateways that fail alike would agree too. */
  @Test
  void withoutTheStarterEveryRouteAndClientWorks() {
    assertThat(
            filteredRoutes().stream()
                .flatMap(name -> Stream.of(name + ": " + Probe.GET, name + ": " + Probe.POST))
                .filter(call -> expected.get(call).matches("(?s)(404|5|\\D).*"))
                .map(call -> call + " gave " + expected.get(call)))
        .isEmpty();
    for (String name : clients(control).keySet()) {
      assertThat(expected.get(name + ": " + Probe.POST)).startsWith("200").contains("jürgen");
    }
    assertThat(expected.get("direct-499: " + Probe.GET)).startsWith("499");
    assertThat(expected.get("local: " + Probe.GET)).startsWith("200");
  }

  @ParameterizedTest
  @EnumSource
  void theStarterChangesNothing(Hashing hashing) {
    subject.use(hashing);
    Map<String, String> actual = outcomes(subject);
    List<String> differences =
        expected.keySet().stream()
            .filter(call -> !expected.get(call).equals(actual.get(call)))
            .map(
                call ->
                    "%n%s%n  without: %s%n  with:    %s"
                        .formatted(call, expected.get(call), actual.get(call)))
            .toList();
    assertThat(differences).isEmpty();
    assertThat(subject.hashedCalls() > expected.size() / 2.0)
        .as("most calls were hashed")
        .isEqualTo(hashing.coversTheCalls());
  }

  /** Makes every call, and returns what the caller and the node saw of each. */
  private Map<String, String> outcomes(Application application) {
    // A path of its own keeps each run from the answers that a filter has cached.
    String run = "run-" + runs++;
    Map<String, Supplier<String>> calls = new TreeMap<>(moreCalls(application));
    Map<String, List<Probe>> routes = new HashMap<>();
    filteredRoutes()
        .forEach(
            route ->
                routes.put(
                    route,
                    route.matches("(Retry|CircuitBreaker|SetStatus).*")
                        ? Probe.GOOD_AND_BAD
                        : Probe.GOOD));
    Stream.of("local", "dead", "unlisted", "direct-499")
        .forEach(route -> routes.put(route, Probe.GOOD));
    Stream.of("plain", "direct").forEach(route -> routes.put(route, Probe.ALL));
    routes.forEach(
        (route, probes) -> {
          for (Probe probe : probes) {
            calls.put(route + ": " + probe, () -> send(application, route, run, probe));
          }
        });
    clients(application)
        .forEach(
            (name, client) -> {
              for (Probe probe : Probe.ALL) {
                calls.put(name + ": " + probe, () -> client.send("orders", probe, headers(probe)));
              }
              calls.put(
                  name + " to a dead node",
                  () -> client.send("dead", Probe.GET, headers(Probe.GET)));
            });

    Map<String, String> outcomes = new TreeMap<>();
    calls.forEach(
        (name, call) ->
            outcomes.put(
                name,
                (outcome(call) + " after " + node.takeRequests())
                    .replace(run, "run-N")
                    .replace(":" + application.port(), ":PORT")
                    .replaceAll("websocket-key=\\S+", "websocket-key=N")
                    .replaceAll("max-age=\\d+", "max-age=N")));
    return outcomes;
  }

  private static String outcome(Supplier<String> call) {
    try {
      return call.get();
    } catch (RuntimeException failure) {
      return Messages.describe(failure);
    }
  }

  private static Map<String, String> headers(Probe probe) {
    Map<String, String> headers = new HashMap<>();
    headers.put(Hashing.KEY, "42");
    headers.put(Witness.ANSWER, probe.answer());
    headers.put("Cookie", "theme=dark; sid=1");
    if (probe.type() != null) {
      headers.put("Content-Type", probe.type());
    }
    return headers;
  }

  private String send(Application gateway, String route, String run, Probe probe) {
    byte[] body = probe.body().getBytes(UTF_8);
    String path = (route.equals("local") ? "/local" : "/a/b%20c/" + run) + "?q=%C3%BC";
    HttpRequest.Builder request =
        Http.request(gateway.port(), path, ROUTE, route, "X-Uri", node.url() + "/moved")
            .method(
                probe.method(),
                probe.chunked()
                    ? BodyPublishers.ofInputStream(() -> new ByteArrayInputStream(body))
                    : BodyPublishers.ofByteArray(body));
    headers(probe).forEach(request::header);
    HttpResponse<String> answer =
        http.sendAsync(request.build(), HttpResponse.BodyHandlers.ofString()).join();

    // Boot's error page has the time and a request id, whose length varies.
    Map<String, List<String>> headers = new HashMap<>(answer.headers().map());
    String text = answer.body().replaceAll("\"(timestamp|requestId)\":\"[^\"]*\"", "$1");
    if (!text.equals(answer.body())) {
      headers.remove("content-length");
    }
    return Messages.describe(answer.statusCode(), headers, text);
  }
}
