package dev.hashing.clients;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.hashing.fixtures.Backend;
import dev.hashing.it.ClientsContract;
import java.io.IOException;
import java.net.Socket;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.springframework.http.ResponseEntity;
import org.springframework.web.reactive.function.client.WebClient;
import org.springframework.web.reactive.function.client.support.WebClientAdapter;
import org.springframework.web.service.invoker.HttpServiceProxyFactory;
import reactor.core.publisher.Mono;

class ReactiveClientsTest extends ClientsContract {

  @Override
  protected Class<?> application() {
    return ReactiveApplication.class;
  }

  @Override
  protected Map<String, Client> clients() {
    WebClient client = context.getBean("webClients", WebClient.Builder.class).build();
    ReactiveApplication.Orders orders =
        HttpServiceProxyFactory.builderFor(WebClientAdapter.create(client))
            .build()
            .createClient(ReactiveApplication.Orders.class);
    return new TreeMap<>(
        Map.of(
            "WebClient",
            (kind, id, user, headers) ->
                node(
                    client
                        .get()
                        .uri("http://orders/{kind}/{id}?user={user}", kind, id, user)
                        .headers(all -> all.setAll(headers))
                        .retrieve()
                        .toBodilessEntity()),
            "HTTP interface",
            (kind, id, user, headers) -> node(orders.get(kind, id, user, headers)),
            "Gateway WebFlux",
            gateway()));
  }

  private static String node(Mono<ResponseEntity<Void>> answer) {
    return answer.block().getHeaders().getFirst("X-Node");
  }

  @Test
  void aClientThatHangsUpIsReleasedAndEjectsNobody() throws IOException {
    configure("key.header: X-Key, ejection.failures: 1");
    Backend owner = backends.get(order("k").get(0));
    Runnable release = owner.hold();
    try {
      Socket socket = request("127.0.0.1", "X-Key: k");
      await().until(() -> owner.busy() == 1);
      assertThat(inFlight()).isEqualTo(1);
      socket.close();
      await().until(() -> inFlight() == 0);
      assertThat(endpoint("?key=k").read("$.lookup.routedTo", String.class)).isEqualTo(owner.id());
    } finally {
      release.run();
    }
  }
}
