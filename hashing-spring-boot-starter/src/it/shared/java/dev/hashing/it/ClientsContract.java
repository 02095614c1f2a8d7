package dev.hashing.it;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.assertj.core.api.Assertions.within;
import static org.awaitility.Awaitility.await;

import com.jayway.jsonpath.DocumentContext;
import com.jayway.jsonpath.JsonPath;
import dev.hashing.Node;
import dev.hashing.Placement;
import dev.hashing.Strategy;
import dev.hashing.fixtures.Backends;
import dev.hashing.fixtures.Http;
import dev.hashing.spring.internal.service.HashedServices;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.SpringBootVersion;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.cloud.context.environment.EnvironmentChangeEvent;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.env.MutablePropertySources;
import org.springframework.core.env.PropertySource;
import org.springframework.core.io.FileSystemResource;

/** What must hold through every client. A subclass starts its application and names its clients. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
public abstract class ClientsContract {

  /** Sends {@code GET /{kind}/{id}?user=}, and returns the node that answered. */
  public interface Client {
    String send(String kind, String id, String user, Map<String, String> headers);
  }

  protected static final String SOURCES =
      "key: [header: X-Key, cookie: sid, query: user, path: '/by-path/{id}']";
  private static final Placement PLACEMENT =
      Strategy.rendezvous().place(Stream.of("a", "b", "c", "d").map(Node::of).toList());

  protected Backends backends;
  protected ConfigurableApplicationContext context;
  protected int port;
  private Path settings;

  protected abstract Class<?> application();

  protected abstract Map<String, Client> clients();

  protected Map<String, Object> moreProperties() {
    return Map.of();
  }

  protected Client gateway() {
    return (kind, id, user, headers) -> {
      String[] pairs =
          headers.entrySet().stream()
              .flatMap(header -> Stream.of(header.getKey(), header.getValue()))
              .toArray(String[]::new);
      return Http.node(
          Http.get(
              port,
              "/gateway/" + kind + "/" + Http.encode(id) + "?user=" + Http.encode(user),
              pairs));
    };
  }

  @BeforeAll
  void start(@TempDir Path folder) throws IOException {
    assertThat(SpringBootVersion.getVersion()).isEqualTo(System.getProperty("boot.version"));
    backends = new Backends("a", "b", "c", "d");
    settings = folder.resolve("hashing.yml");
    write(SOURCES);
    context =
        new SpringApplicationBuilder(application())
            .properties(backends.asService("orders"))
            .properties(moreProperties())
            .properties(
                "server.address=127.0.0.1",
                "server.port=0",
                "server.shutdown=immediate",
                "spring.cloud.loadbalancer.stats.micrometer.enabled=true",
                "management.endpoints.web.exposure.include=hashing,refresh,metrics",
                "spring.cloud.loadbalancer.retry.enabled=true",
                "spring.cloud.loadbalancer.retry.max-retries-on-next-service-instance=3",
                "spring.cloud.loadbalancer.retry.retryable-status-codes=503")
            .run("--spring.config.additional-location=" + settings.toUri());
    port = context.getEnvironment().getRequiredProperty("local.server.port", Integer.class);
    assertThat(endpoint("?key=k").read("$.lookup.owner", String.class))
        .isEqualTo(order("k").get(0));
  }

  @AfterAll
  void stop() {
    context.close();
    backends.close();
  }

  @BeforeEach
  void reset() throws IOException {
    backends.forEach(backend -> backend.answerWith(200));
    configure(SOURCES + ", ejection.enabled: false");
    backends.takeVisits();
  }

  @AfterEach
  void nothingIsLeftInFlight() {
    await().until(() -> inFlight() == 0);
  }

  private void write(String service) throws IOException {
    Files.writeString(
        settings,
        "hashing: {services: [orders, sockets], defaults: {node-id: instance-id, "
            + service
            + "}}");
  }

  /** Edits the file and refreshes, as an operator would. */
  private void refresh(String service) throws IOException {
    write(service);
    assertThat(Http.post(port, "/actuator/refresh").statusCode()).isEqualTo(200);
  }

  /**
   * Has the same effect on the starter, without the time that Spring takes to rebind every bean.
   */
  protected void configure(String service) throws IOException {
    write(service);
    MutablePropertySources sources = context.getEnvironment().getPropertySources();
    String name =
        sources.stream()
            .map(PropertySource::getName)
            .filter(each -> each.contains("hashing.yml"))
            .findFirst()
            .orElseThrow();
    sources.replace(
        name, new YamlPropertySourceLoader().load(name, new FileSystemResource(settings)).get(0));
    context
        .getBean(HashedServices.class)
        .onApplicationEvent(new EnvironmentChangeEvent(context, Set.of()));
  }

  protected DocumentContext endpoint(String query) {
    return JsonPath.parse(Http.get(port, "/actuator/hashing/orders" + query).body());
  }

  protected int inFlight() {
    List<Integer> counts = endpoint("").read("$.nodes[*].inFlight");
    assertThat(counts).hasSize(4).allMatch(count -> count >= 0);
    return counts.stream().mapToInt(count -> count).sum();
  }

  protected static List<String> order(String key) {
    return PLACEMENT.ranking(key).stream().map(Node::id).toList();
  }

  private static String keyed(Client client, String key) {
    return client.send("x", "x", "", Map.of("X-Key", key));
  }

  @Test
  void aKeyReachesItsOwnerThroughEveryClientFromEverySource() {
    clients()
        .forEach(
            (name, client) -> {
              for (int i = 0; i < 25; i++) {
                String key = "jürgen " + i;
                List<String> reached =
                    List.of(
                        keyed(client, Http.encode(key)),
                        client.send(
                            "x", "x", "", Map.of("Cookie", "theme=a=b; sid=" + Http.encode(key))),
                        client.send("x", "x", key, Map.of()),
                        client.send("by-path", key, "", Map.of()));
                assertThat(reached).as(name).containsOnly(order(key).get(0));
              }
            });
  }

  @Test
  void retriesGoToTheSecondNodeAndThenTheThird() {
    List<String> order = order("k");
    backends.get(order.get(0)).answerWith(503);
    backends.get(order.get(1)).answerWith(503);
    clients()
        .forEach(
            (name, client) -> {
              assertThat(keyed(client, "k")).as(name).isEqualTo(order.get(2));
              assertThat(backends.takeVisits()).as(name).isEqualTo(order.subList(0, 3));
            });
  }

  @Test
  void retriesGetPastDeadNodes() {
    List<String> dead = order("k").subList(0, 2);
    dead.forEach(id -> backends.get(id).crash());
    try {
      clients()
          .forEach(
              (name, client) ->
                  assertThat(keyed(client, "k")).as(name).isEqualTo(order("k").get(2)));
    } finally {
      dead.forEach(id -> backends.get(id).restart());
    }
  }

  @Test
  void sameNodeRetriesStayOnTheOwner() throws IOException {
    configure(SOURCES + ", retry: same-node, ejection.enabled: false");
    backends.get(order("k").get(0)).answerWith(503);
    clients()
        .forEach(
            (name, client) -> {
              Throwable unused =
                  catchThrowable(() -> keyed(client, "k")); // some clients throw on a 503
              assertThat(backends.takeVisits())
                  .as(name)
                  .hasSizeGreaterThan(3)
                  .containsOnly(order("k").get(0));
            });
  }

  @Test
  void aRefreshDrainsANodeAndABadOneChangesNothing() throws IOException {
    String owner = order("k").get(0);
    refresh(SOURCES + ", nodes: [{id: " + owner + ", weight: 0}]");
    refresh(SOURCES + ", nodes: [{id: " + owner + ", weight: heavy}]");

    assertThat(endpoint("").read("$.configurationError", String.class))
        .contains("nodes[0].weight", "hashing.yml");
    clients()
        .forEach(
            (name, client) -> assertThat(keyed(client, "k")).as(name).isEqualTo(order("k").get(1)));
  }

  @Test
  void aRejectedRequestIsSentNowhere() throws IOException {
    configure(SOURCES + ", missing-key: reject");
    clients()
        .forEach(
            (name, client) ->
                assertThatThrownBy(() -> keyed(client, ""))
                    .as(name)
                    .hasStackTraceContaining("400"));
    assertThat(backends.takeVisits()).isEmpty();
  }

  @Test
  void theEndpointAndMetersAnswerAlikeOnEveryBoot() {
    assertThat(Http.get(port, "/actuator/hashing").body()).contains(PLACEMENT.fingerprint());
    assertThat(endpoint("?preview=a=0").read("$.preview.moved", Double.class))
        .isCloseTo(0.25, within(1e-9));
    assertThat(Http.get(port, "/actuator/hashing/orders?count=1").body())
        .isEqualTo("{\"error\":\"count needs a key to look up\"}");
    assertThat(Http.get(port, "/actuator/hashing/other").statusCode()).isEqualTo(404);
    assertThat(Http.get(port, "/actuator/metrics/hashing.node.weight?tag=service:orders").body())
        .contains("\"value\":4.0");
  }

  @Test
  void theGatewayKeysByItsRoutesVariable() throws IOException {
    configure("key.path-variable: id");
    for (int i = 0; i < 20; i++) {
      assertThat(gateway().send("x", "ü " + i, "", Map.of())).isEqualTo(order("ü " + i).get(0));
    }
  }

  @Test
  void theGatewayKeysByClientAddressAndTrustsAHeaderOnlyWhenTold() throws IOException {
    configure("key.client-address: true");
    for (int i = 2; i < 22; i++) {
      assertThat(fromAddress("127.0.0." + i, "192.0.2.1"))
          .containsIgnoringCase("X-Node: " + order("127.0.0." + i).get(0));
    }
    configure("key: {client-address: true, forwarded-header: X-Forwarded-For}");
    for (int i = 2; i < 22; i++) {
      assertThat(fromAddress("127.0.0.2", "192.0.2." + i))
          .containsIgnoringCase("X-Node: " + order("192.0.2." + i).get(0));
    }
  }

  private String fromAddress(String local, String forwardedFor) throws IOException {
    try (Socket socket = request(local, "X-Forwarded-For: " + forwardedFor)) {
      return new String(socket.getInputStream().readAllBytes(), ISO_8859_1);
    }
  }

  /** Sends a request to the gateway from one of the loopback addresses. */
  protected Socket request(String local, String header) throws IOException {
    Socket socket =
        new Socket(InetAddress.getLoopbackAddress(), port, InetAddress.getAllByName(local)[0], 0);
    socket.setSoTimeout(60_000);
    socket
        .getOutputStream()
        .write(
            ("GET /gateway/x/x HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n"
                    + header
                    + "\r\n\r\n")
                .getBytes(ISO_8859_1));
    return socket;
  }
}
