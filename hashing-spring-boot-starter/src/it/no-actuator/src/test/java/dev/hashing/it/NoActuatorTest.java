package dev.hashing.it;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hashing.Node;
import dev.hashing.Strategy;
import dev.hashing.fixtures.Backends;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.springframework.util.ClassUtils;

class NoActuatorTest {

  @Test
  void routesByKey() throws IOException {
    assertThat(
            ClassUtils.isPresent(
                "org.springframework.boot.actuate.endpoint.annotation.Endpoint", null))
        .isFalse();
    assertThat(ClassUtils.isPresent("io.micrometer.core.instrument.MeterRegistry", null)).isFalse();
    try (Backends backends = new Backends("a", "b")) {
      Map<String, Object> properties = backends.asService("orders");
      properties.put("hashing.services.orders.node-id", "instance-id");
      try (ClientProcess client = new ClientProcess(FrontApplication.class, properties)) {
        assertThat(client.routes())
            .isEqualTo(
                ClientProcess.owners(
                    Strategy.rendezvous().place(List.of(Node.of("a"), Node.of("b")))));
      }
    }
  }
}
