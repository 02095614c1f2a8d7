package dev.hashing.registry;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpExchange;
import dev.hashing.Node;
import dev.hashing.fixtures.Backend;
import dev.hashing.fixtures.Backends;
import dev.hashing.it.Front;
import dev.hashing.it.FrontApplication;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

/** The real client, against a stub of an agent that has the node {@code c} in maintenance. */
@ExtendWith(OutputCaptureExtension.class)
class ConsulTest {
  private static final String PASSING = "spring.cloud.consul.discovery.query-passing";

  @Test
  void aNodeInMaintenanceKeepsItsKeysWithAWarningUntilOnlyPassingOnesAreAskedFor(
      CapturedOutput log) {
    try (Backends backends = new Backends("a", "b", "c");
        Backend agent = agent(backends);
        Front front = client(agent)) {
      assertThat(log.getAll()).containsOnlyOnce(PASSING + "=true");
      assertThat(front.routes())
          .isEqualTo(Front.owners(Node.of("a", 3), Node.of("b"), Node.of("c")));
      assertThat(front.warnings()).singleElement().asString().contains(PASSING + "=true");

      front.change(Map.of(PASSING, true));
      front.expireCache();
      assertThat(front.routes()).isEqualTo(Front.owners(Node.of("a", 3), Node.of("b")));
      assertThat(front.warnings()).isEmpty();
      assertThat(log.getAll()).containsOnlyOnce(PASSING + "=true");
    }
  }

  private static Front client(Backend agent) {
    return new Front(
        FrontApplication.class,
        Map.of(
            "spring.cloud.consul.host",
            "127.0.0.1",
            "spring.cloud.consul.port",
            agent.port(),
            "spring.cloud.consul.discovery.register",
            false,
            "spring.cloud.consul.discovery.catalog-services-watch.enabled",
            false,
            "spring.cloud.service-registry.auto-registration.enabled",
            false,
            "hashing.services.orders.node-id",
            "metadata:name"),
        context -> {});
  }

  private static Backend agent(Backends backends) {
    Backend agent = new Backend("consul", visit -> {});
    agent.answerBy(
        exchange -> {
          switch (exchange.getRequestURI().getPath()) {
            case "/v1/catalog/services" -> send(exchange, "{\"orders\": []}");
            case "/v1/health/service/orders" ->
                send(exchange, instances(backends, exchange.getRequestURI().getQuery()));
            default -> exchange.sendResponseHeaders(404, -1);
          }
        });
    return agent;
  }

  private static String instances(Backends backends, String query) {
    List<String> entries = new ArrayList<>();
    entries.add(entry(backends.get("a"), ", \"weight\": \"3\"", "passing"));
    entries.add(entry(backends.get("b"), "", "passing"));
    if (query == null || !query.matches("(.*&)?passing(=true)?(&.*)?")) {
      entries.add(entry(backends.get("c"), "", "critical"));
    }
    return entries.toString();
  }

  /** Every entry has one service id, as on separate hosts, and a native weight that is unread. */
  private static String entry(Backend backend, String moreMeta, String status) {
    return """
    {"Node": {"Node": "%1$s", "Address": "127.0.0.1"},
     "Service": {"ID": "orders-8080", "Service": "orders", "Tags": [], "Address": "127.0.0.1",
                 "Port": %2$d, "Meta": {"name": "%1$s"%3$s},
                 "Weights": {"Passing": 7, "Warning": 1}},
     "Checks": [{"Node": "%1$s", "Status": "%4$s"}]}
    """
        .formatted(backend.id(), backend.port(), moreMeta, status);
  }

  private static void send(HttpExchange exchange, String json) throws IOException {
    byte[] body = json.getBytes(UTF_8);
    exchange.getResponseHeaders().add("Content-Type", "application/json");
    exchange.sendResponseHeaders(200, body.length);
    exchange.getResponseBody().write(body);
  }
}
