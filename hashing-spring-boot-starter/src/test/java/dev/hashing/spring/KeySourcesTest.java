package dev.hashing.spring;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.hashing.fixtures.Backends;
import dev.hashing.fixtures.Http;
import io.micrometer.core.instrument.MeterRegistry;
import java.net.URI;
import java.net.URLEncoder;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cloud.client.loadbalancer.DefaultRequest;
import org.springframework.cloud.client.loadbalancer.LoadBalanced;
import org.springframework.cloud.client.loadbalancer.Request;
import org.springframework.context.annotation.Bean;
import org.springframework.http.ResponseEntity;
import org.springframework.web.client.RestClient;
import org.springframework.web.reactive.function.client.WebClient;
import reactor.core.publisher.Mono;
import reactor.util.context.Context;

@ExtendWith(OutputCaptureExtension.class)
class KeySourcesTest {

  private static final String[] IDS = {"a", "b", "c", "d", "e"};
  private static final String SOURCES =
      """
      hashing.services.orders:
        node-id: instance-id
        key:
          - header: x-KEY
          - cookie: sid
          - query: user
          - path: /users/{id}/**
          - attribute: tenant
      """;

  /** Many keys of each awkward kind, so that agreement is not luck. */
  private static List<String> keys() {
    return Stream.of("plain", "a b", "jürgen", "鍵", "a/b", "a+b=c&d;e", "100%", "%41")
        .flatMap(kind -> IntStream.range(0, 6).mapToObj(i -> kind + "." + i))
        .toList();
  }

  private static String node(RestClient.RequestHeadersSpec<?> request) {
    return request.retrieve().toBodilessEntity().getHeaders().getFirst("X-Node");
  }

  private static String node(WebClient.RequestHeadersSpec<?> request) {
    return request.retrieve().toBodilessEntity().block().getHeaders().getFirst("X-Node");
  }

  @Test
  void oneKeyReachesOneNodeFromEverySource(CapturedOutput log) {
    try (Backends backends = new Backends(IDS);
        App app = new App(Registry.of(backends), SOURCES)) {
      RestClient rest = app.restClient();
      WebClient web = app.webClient();
      for (String key : keys()) {
        String encoded = Http.encode(key);
        List<String> reached =
            List.of(
                app.route(key),
                node(rest.get().uri("http://orders/").header("X-Key", encoded)),
                node(
                    rest.get()
                        .uri("http://orders/")
                        .header("Cookie", "theme=a=b; sid=" + encoded + "; x=1")),
                node(
                    rest.get()
                        .uri("http://orders/")
                        .header("Cookie", "xsid=1", "sid=\"" + encoded + "\"")),
                node(rest.get().uri(URI.create("http://orders/?users=1&user=" + encoded + "&z"))),
                node(
                    rest.get()
                        .uri(URI.create("http://orders/?user=" + URLEncoder.encode(key, UTF_8)))),
                node(rest.get().uri(URI.create("http://orders/users/" + encoded + "/cart"))),
                node(web.get().uri("http://orders/").cookie("other", "1").cookie("sid", encoded)),
                node(web.get().uri("http://orders/").attribute("tenant", key)),
                app.lookUp(key).at("/lookup/owner").asString(),
                app.bean(KeyOwners.class).owners("orders", key, 1).get(0).getInstanceId());
        assertThat(reached)
            .as(key)
            .containsOnly(App.preference(key.replace("%41", "A"), IDS).get(0));
      }
      assertThat(log).doesNotContain("jürgen", "plain.");
    }
  }

  private static void assertKey(App app, String prefix, Function<String, Request<?>> request) {
    for (int i = 0; i < 20; i++) {
      assertThat(app.choose("orders", request.apply("" + i)).getInstanceId())
          .isEqualTo(App.preference(prefix + i, IDS).get(0));
    }
  }

  @Test
  void readsEachSourceAsDocumented() {
    try (App app = new App(Registry.of(IDS), SOURCES)) {
      assertKey(app, "first", i -> App.request("http://orders/?user=second", "X-Key", "first" + i));
      assertKey(app, "second", i -> App.request("http://orders/?user=second" + i, "X-Key", " "));
      assertKey(
          app, "dG9rZW4==", i -> App.request("http://orders/", "Cookie", "a=1;sid=dG9rZW4==" + i));
      // UTF-8 on the wire, as a server reads it.
      assertKey(
          app,
          "jürgen",
          i ->
              App.request(
                  "http://orders/", "X-Key", new String("jürgen".getBytes(UTF_8), ISO_8859_1) + i));

      String base = "hashing.services.orders: {node-id: instance-id, %s}";
      app.refresh(base.formatted("key.whole-path: true"));
      assertKey(app, "/a b/", i -> App.request("http://orders/a%20b/" + i + "?ignored=1"));
      app.refresh(base.formatted("key.path: '/{tenant}/x/{id:\\d{1,2}}'"));
      assertKey(app, "t/", i -> App.request("http://orders/t/x/" + i));
      app.refresh(base.formatted("key.path: 'files/{*name}'"));
      assertKey(app, "d/", i -> App.request("http://orders/files/d/" + i));

      app.refresh(base.formatted("percent-decoding: url, key: [header: X-Key, query: k]"));
      assertKey(app, "%41", i -> App.keyed("%41" + i));
      assertKey(app, "%41", i -> App.request("http://orders/?k=%2541" + i));
      app.refresh(base.formatted("percent-decoding: none, key: [query: k, path: '/{k}']"));
      assertKey(app, "a+%20", i -> App.request("http://orders/?k=a+%20" + i));
      assertKey(app, "a%20", i -> App.request("http://orders/a%20" + i));
    }
  }

  @Test
  void aForwardedAddressIsCountedFromTheTrustedEnd() {
    String base =
        "hashing.services.orders: {node-id: instance-id, key: {client-address: true, %s}}";
    try (App app = new App(Registry.of(IDS), base.formatted("forwarded-header: X-Forwarded-For"))) {
      assertKey(
          app,
          "192.0.2.",
          i -> App.request("http://orders/", "X-Forwarded-For", "spoofed, 192.0.2." + i + ":555"));
      app.refresh(base.formatted("forwarded-header: Forwarded, trusted-proxies: 2"));
      assertKey(
          app,
          "2001:db8::1",
          i ->
              App.request(
                  "http://orders/",
                  "Forwarded",
                  "for=x, proto=http;For=\"[2001:DB8:0:0:0:0:0:1" + i + "]:80\"",
                  "Forwarded",
                  "for=proxy"));
    }
  }

  static class Resolvers {
    static final ThreadLocal<String> USER = new ThreadLocal<>();

    /** Depends on a load-balanced client, which must make no cycle. */
    @Bean
    HashKeyResolver resolver(@LoadBalanced WebClient.Builder unused) {
      return request -> request.reactorContext().getOrDefault("user", USER.get());
    }
  }

  @Test
  void aResolverSeesTheCallersThreadAndReactorContext() {
    try (Backends backends = new Backends(IDS);
        App app =
            new App(
                Registry.of(backends),
                "hashing.services.orders.node-id: instance-id",
                Resolvers.class)) {
      for (String key : App.KEYS.subList(0, 20)) {
        String owner = App.preference(key, IDS).get(0);
        Mono<ResponseEntity<Void>> call =
            app.webClient().get().uri("http://orders/").retrieve().toBodilessEntity();
        assertThat(
                call.contextWrite(Context.of("user", key)).block().getHeaders().getFirst("X-Node"))
            .isEqualTo(owner);
        Resolvers.USER.set(key);
        assertThat(node(app.restClient().get().uri("http://orders/"))).isEqualTo(owner);
        Resolvers.USER.remove();
      }
    }
  }

  @Test
  void requestsWithNoKeySpreadByWeightAndAreCounted() {
    try (App app =
        new App(
            Registry.of("a", "b", "c"),
            App.orders("nodes: [{id: a, weight: 3}, {id: c, weight: 0}]"))) {
      List<Request<?>> keyless =
          Arrays.asList(App.request("http://orders/"), App.keyed(""), new DefaultRequest<>(), null);
      Map<String, Long> counts =
          IntStream.range(0, 400)
              .mapToObj(i -> app.choose("orders", keyless.get(i % 4)).getInstanceId())
              .collect(Collectors.groupingBy(id -> id, Collectors.counting()));

      assertThat(counts).containsOnlyKeys("a", "b");
      assertThat(counts.get("a")).isBetween(297L, 303L);
      assertThat(app.selections("no-key")).isEqualTo(400);
    }
  }

  @Test
  void requestsWithNoKeyCanBeRejected() {
    try (App app = new App(Registry.of("a"), App.orders("missing-key: reject"))) {
      assertThatThrownBy(() -> app.call(""))
          .isInstanceOf(MissingHashKeyException.class)
          .hasMessageContainingAll("'orders'", "header X-Key");
      assertThat(
              app.bean(MeterRegistry.class)
                  .get("hashing.rejections")
                  .tag("reason", "no-key")
                  .functionCounter()
                  .count())
          .isEqualTo(1);
    }
  }
}
