package dev.hashing.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.hashing.Node;
import dev.hashing.Placement;
import dev.hashing.Strategy;
import dev.hashing.fixtures.Backends;
import dev.hashing.fixtures.Http;
import io.micrometer.core.instrument.MeterRegistry;
import java.net.http.HttpResponse;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.logging.LogLevel;
import org.springframework.boot.logging.LoggingSystem;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cloud.client.DefaultServiceInstance;
import org.springframework.cloud.loadbalancer.support.LoadBalancerClientFactory;
import org.springframework.web.client.RestClient;
import tools.jackson.databind.JsonNode;

class EndpointTest {

  private final Registry registry =
      Registry.of("a", "b").put("c", Map.of("weight", "2", "password", "hunter2"));

  @ParameterizedTest
  @EnumSource(names = {"SERVLET", "REACTIVE"})
  void isRightBeforeTheFirstRequestAndChangesNothing(WebApplicationType type) {
    registry.put(
        "d",
        new DefaultServiceInstance(
            "d", "orders", "admin:hunter2@localhost", 1, false, Map.of("weight", "hunter2")));
    Placement placement =
        Strategy.rendezvous()
            .place(List.of(Node.of("a"), Node.of("b"), Node.of("c", 2), Node.of("d")));
    try (App app = new App(type, registry, App.ORDERS)) {
      JsonNode listed = app.json("").at("/services/orders");
      assertThat(listed.get("strategy").asString()).isEqualTo("rendezvous");
      assertThat(listed.get("fingerprint").asString()).isEqualTo(placement.fingerprint());
      assertThat(listed.at("/nodes/2")).hasToString("{\"id\":\"c\",\"weight\":2.0}");

      JsonNode service = app.json("/ORDERS");
      assertThat(service.at("/nodes/2"))
          .hasToString(
              "{\"id\":\"c\",\"uri\":\"http://127.0.0.1:100\",\"weight\":2.0,\"weightSource\":\"registry\",\"targetShare\":0.4,"
                  + "\"share\":0.4,\"state\":\"active\",\"inFlight\":0,\"requests\":0}");
      assertThat(service.at("/settings/key")).hasToString("[{\"header\":\"X-Key\"}]");
      assertThat(service.at("/settings/ejection/maxTime").asString()).isEqualTo("300s");
      assertThat(service.toString()).doesNotContain("hunter2", "admin", "lookup", "preview");

      for (String key : List.of("user-1", "a,b", "<b>ü & +")) {
        JsonNode lookup = app.json("/orders?count=2&key=" + Http.encode(key)).get("lookup");
        assertThat(lookup.get("preference").valueStream().map(JsonNode::asString))
            .isEqualTo(placement.owners(key, 2).stream().map(Node::id).toList());
        assertThat(lookup.get("routedTo").asString())
            .isEqualTo(lookup.get("owner").asString())
            .isEqualTo(placement.owner(key).id());
      }
      assertThat(app.json("/orders")).isEqualTo(service);
      assertThat(app.node(app.route("k")).get("requests").asInt()).isEqualTo(1);
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"SERVLET", "REACTIVE"})
  void aBadCallGetsA400ThatNamesTheCause(WebApplicationType type) {
    Map<String, String> causes = new HashMap<>();
    causes.put("key=", "key is empty");
    causes.put("count=2", "count needs a key");
    causes.put("key=k&count=0", "count must be");
    causes.put("key=k&count=many", "count must be");
    causes.put("key=k&count=1001", "count must be");
    causes.put("preview=a", "ID=WEIGHT");
    causes.put("preview=a=1,5", "ID=WEIGHT");
    causes.put("preview=a=-1", "bad weight for 'a'");
    causes.put("preview=a=NaN", "bad weight for 'a'");
    causes.put("preview=a=1,a=2", "'a' twice");
    causes.put("preview=typo=0", "no node of this service");
    causes.put("preview=a=0,b=0,c=0", "no node with a weight");
    causes.put("preview=a=50000", "one call may build 1,000,000");
    causes.put("preview=" + "a=1,".repeat(201), "more than 200");
    causes.put("previewStrategy=rng", "Did you mean 'ring'");
    causes.put("previewStrategy=nginx&preview=a=1.5", "whole weights");
    try (App app = new App(type, registry, App.orders("strategy: ring"))) {
      causes.forEach(
          (query, cause) -> {
            HttpResponse<String> response = app.actuator("/orders?" + query);
            assertThat(response.statusCode()).as(query).isEqualTo(400);
            assertThat(response.body()).contains(cause);
          });
      assertThat(app.actuator("/users").statusCode()).isEqualTo(404);
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"SERVLET", "REACTIVE"})
  void thePageServesItsOwnFilesAloneAndTheJsonEndpointNeverAnswersInHtml(WebApplicationType type) {
    String exposed = "management.endpoints.web.exposure.include: hashing, hashingui";
    try (App app = new App(type, registry, App.ORDERS + exposed)) {
      Map.of("ui", "text/html", "ui/page.js", "text/javascript", "ui/parts.css", "text/css")
          .forEach(
              (path, mediaType) ->
                  assertThat(app.actuator(path).headers().firstValue("Content-Type"))
                      .contains(mediaType + ";charset=UTF-8"));
      assertThat(app.actuator("ui").body()).contains("\"./hashing\"").doesNotContain("{{", "//");
      assertThat(app.actuator("ui/page.html").statusCode()).isEqualTo(404);
      assertThat(app.actuator("ui/missing.js").statusCode()).isEqualTo(404);
      int port = app.context.getEnvironment().getRequiredProperty("local.server.port", int.class);
      assertThat(Http.get(port, "/actuator/hashing", "Accept", "text/html,*/*;q=0.8").body())
          .startsWith("{\"services\"");
    }
  }

  @Test
  void anUnknownNameCreatesNothingEvenWhenAllServicesAreHashed() {
    try (App app =
        new App(
            WebApplicationType.SERVLET,
            registry,
            "hashing: {all-services: true, defaults.key.header: X-Key}")) {
      assertThat(app.actuator("/invented").statusCode()).isEqualTo(404);
      assertThat(app.json("").get("services").propertyNames()).containsExactly("orders", "users");
      assertThat(app.actuator("/USERS").statusCode()).isEqualTo(200);
      assertThat(app.bean(LoadBalancerClientFactory.class).getContextNames())
          .containsExactlyInAnyOrder("orders", "users");
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "management.endpoints.web.exposure.include: ''",
        "management.endpoint.hashing.access: none",
        "management.endpoints.access.default: none"
      })
  void followsBootsExposureAndAccessRules(String property) {
    try (App app = new App(WebApplicationType.SERVLET, registry, App.ORDERS + property)) {
      assertThat(app.actuator("").statusCode()).isEqualTo(404);
      assertThat(app.actuator("ui").statusCode()).isEqualTo(404);
      assertThat(app.route("k")).isNotNull();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"rendezvous", "rendezvous-table", "ring"})
  void realTrafficMovesAsThePreviewSaid(String strategy) {
    try (Backends backends = new Backends("a", "b", "c")) {
      Registry real = Registry.of(backends);
      try (App app =
          new App(WebApplicationType.SERVLET, real, App.orders("strategy: " + strategy))) {
        List<String> keys = IntStream.range(0, 3000).mapToObj(i -> "user-" + i).toList();
        RestClient client = app.restClient();
        List<String> before = keys.stream().map(key -> nodeOf(client, key)).toList();
        JsonNode preview = app.json("/orders?preview=a=0,b=2,new=1").get("preview");
        assertThat(app.builds()).isEqualTo(1);

        real.put(backends.add("new"));
        app.refresh(
            App.orders(
                "strategy: " + strategy + ", nodes: [{id: a, weight: 0}, {id: b, weight: 2}]"));
        Map<String, Double> moved = new HashMap<>();
        for (int i = 0; i < keys.size(); i++) {
          String after = nodeOf(client, keys.get(i));
          if (!after.equals(before.get(i))) {
            moved.merge(before.get(i) + ">" + after, 1.0 / keys.size(), Double::sum);
          }
        }

        assertThat(preview.get("exact").asBoolean()).isTrue();
        // Four standard deviations of a sample of 3,000.
        assertThat(moved.values().stream().mapToDouble(part -> part).sum())
            .isCloseTo(preview.get("moved").asDouble(), within(0.037));
        assertThat(preview.get("transfers")).hasSize(moved.size());
        for (JsonNode transfer : preview.get("transfers")) {
          double fraction = transfer.get("fraction").asDouble();
          assertThat(
                  moved.get(transfer.get("from").asString() + ">" + transfer.get("to").asString()))
              .isCloseTo(fraction, within(4 * Math.sqrt(fraction / 3000)));
        }
        assertThat(preview.at("/shares/b").asDouble())
            .isEqualTo(app.node("b").get("share").asDouble());
        assertThat(app.json("/orders?previewStrategy=ketama").at("/preview/exact").asBoolean())
            .isFalse();
      }
    }
  }

  /** Like {@link App#call}, which builds a client each time and so is slow for thousands. */
  private static String nodeOf(RestClient client, String key) {
    return client
        .get()
        .uri("http://orders/")
        .header("X-Key", key)
        .exchange((request, response) -> response.getHeaders().getFirst("X-Node"));
  }

  @Test
  void warnsWhileMostRequestsHaveNoKeyAndSaysWhereItLooked() {
    try (App app =
        new App(registry, "hashing.services.orders.key: [header: X-Key, path: '/users/{id}']")) {
      Consumer<String> send =
          path ->
              IntStream.range(0, 40)
                  .forEach(i -> app.choose("orders", App.request("http://orders" + path)));
      send.accept("/users/42/orders");
      assertThat(app.warnings())
          .singleElement()
          .asString()
          .contains(
              "40 of the last 40 requests had no key",
              "header X-Key, path /users/{id}",
              "/**",
              "route's filters")
          .doesNotContain("42");
      send.accept("/users/42");
      assertThat(app.warnings()).isEmpty();
    }
  }

  @Test
  @ExtendWith(OutputCaptureExtension.class)
  void showsHotKeysOnlyWhenAskedToAndOnlyInTheEndpoint(CapturedOutput log) {
    try (App app =
        new App(Registry.of("a", "b"), App.ORDERS + "logging.level.dev.hashing: TRACE")) {
      String owner = app.route("secret-1");
      assertThat(app.describe().has("hotKeys")).isFalse();

      app.refresh(App.orders("hot-keys: 1"));
      assertThat(app.describe().get("hotKeys")).hasToString("[]");
      List.of("secret-1", "secret-2", "secret-1", "secret%2D1").forEach(app::route);
      app.choose("orders", App.request("http://orders/"));
      app.lookUp("secret-2");
      String expected = "[{\"key\":\"secret-1\",\"share\":0.75,\"owner\":\"%s\"}]";
      assertThat(app.describe().get("hotKeys")).hasToString(expected.formatted(owner));

      app.refresh(App.orders("hot-keys: 1, nodes: [{id: " + owner + ", weight: 0}]"));
      assertThat(app.describe().get("hotKeys"))
          .hasToString(expected.formatted(owner.equals("a") ? "b" : "a"));
      assertThat(app.bean(MeterRegistry.class).getMeters())
          .noneMatch(meter -> meter.getId().toString().contains("secret"));
      assertThat(log).doesNotContain("secret");

      app.refresh(App.ORDERS);
      assertThat(app.describe().has("hotKeys")).isFalse();
      app.refresh(App.orders("hot-keys: 1"));
      assertThat(app.describe().get("hotKeys")).hasToString("[]");
      app.refresh(App.orders("hot-keys: 101"));
      assertThat(app.describe().get("configurationError").asString())
          .contains("hot-keys", "1 to 100");
    } finally {
      LoggingSystem.get(getClass().getClassLoader()).setLogLevel("dev.hashing", LogLevel.INFO);
    }
  }

  @Test
  void aRetryIsNoFurtherRequestForItsKey() {
    try (Backends backends = new Backends("a", "b");
        App app = new App(Registry.of(backends), App.orders("hot-keys: 2"))) {
      backends.get("a").crash();
      app.call(App.keysOf("a", "a", "b").get(0));
      app.call(App.keysOf("b", "a", "b").get(0));
      assertThat(app.node("a").get("requests").asInt()).isPositive();
      assertThat(app.describe().get("hotKeys").findValues("share"))
          .map(JsonNode::asDouble)
          .containsExactly(0.5, 0.5);
    }
  }

  @Test
  void gaugesFollowTheNodes() {
    try (App app = new App(registry, App.ORDERS)) {
      app.route("secret-key");
      MeterRegistry meters = app.bean(MeterRegistry.class);
      assertThat(
              meters
                  .get("hashing.node.weight")
                  .tags("service", "orders", "node", "c")
                  .gauge()
                  .value())
          .isEqualTo(2);
      assertThat(meters.get("hashing.node.share").tag("node", "c").gauge().value()).isEqualTo(0.5);
      assertThat(meters.get("hashing.node.inflight").tag("node", "c").gauge().value()).isZero();
      assertThat(meters.get("hashing.rebuilds").functionTimer().totalTime(TimeUnit.NANOSECONDS))
          .isPositive();
      assertThat(meters.getMeters())
          .noneMatch(meter -> meter.getId().toString().contains("secret-key"));

      registry.remove("c");
      app.route("k");
      assertThat(meters.getMeters()).noneMatch(meter -> "c".equals(meter.getId().getTag("node")));
      assertThat(meters.get("hashing.node.share").tag("node", "a").gauge().value()).isEqualTo(0.5);
    }
  }
}
