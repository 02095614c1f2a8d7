package dev.hashing.it;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hashing.Node;
import dev.hashing.Placement;
import dev.hashing.Strategy;
import dev.hashing.fixtures.Backends;
import dev.hashing.fixtures.Http;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class AotTest {

  @Test
  void routesByKeyAndShowsItsPlacement() throws IOException {
    try (Backends backends = new Backends("a", "b", "c")) {
      Map<String, Object> properties = backends.asService("orders");
      properties.put("spring.aot.enabled", true);
      properties.put("hashing.services.orders.node-id", "instance-id");
      Placement placement =
          Strategy.rendezvous().place(List.of(Node.of("a"), Node.of("b"), Node.of("c")));
      try (ClientProcess client = new ClientProcess(FrontApplication.class, properties)) {
        assertThat(client.log()).contains("Starting AOT-processed FrontApplication");
        assertThat(client.routes()).isEqualTo(ClientProcess.owners(placement));
        assertThat(Http.get(client.port(), "/actuator/hashing/orders").body())
            .contains(placement.fingerprint());

        backends.get(placement.owner("user-0").id()).crash();
        IntStream.range(0, 5).forEach(i -> Http.get(client.port(), "/routes"));
        assertThat(client.routes())
            .isEqualTo(ClientProcess.owners(placement.without(placement.owner("user-0").id())));
      }
    }
  }
}
