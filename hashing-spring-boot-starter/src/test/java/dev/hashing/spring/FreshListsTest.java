package dev.hashing.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.hashing.fixtures.Backends;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.springframework.web.client.RestClientException;

/** Spring caches a list for 35 seconds, by its own clock, which these tests never reach. */
class FreshListsTest {
  private static final String YAML = App.ORDERS + "spring.cloud.loadbalancer.cache.enabled: true";

  @AutoClose private final Backends backends = new Backends("a", "b", "c", "d", "e");
  private final Registry registry = Registry.of(backends);
  @AutoClose private final App app = new App(registry, YAML);

  private String call(String service, String key) {
    return app.restClient()
        .get()
        .uri("http://" + service + "/")
        .header("X-Key", key)
        .exchange((request, response) -> response.getHeaders().getFirst("X-Node"));
  }

  @Test
  void routingFollowsAFleetThatIsReplacedWithinFiveSeconds() {
    call("users", "k");
    call("orders", "k");
    for (String id : List.of("a", "b", "c", "d", "e")) {
      registry.put(backends.add("new-" + id)).remove(id);
      backends.get(id).crash();
      assertThat(App.KEYS.subList(0, 40)).map(key -> call("orders", key)).doesNotContainNull();
      await().until(() -> app.routes().containsValue("new-" + id));
      app.clock.advance(Duration.ofSeconds(1));
    }
    assertThat(app.routes()).isEqualTo(App.expected("new-a", "new-b", "new-c", "new-d", "new-e"));
    assertThatThrownBy(() -> call("users", "k"))
        .as("round robin")
        .isInstanceOf(RestClientException.class);
  }

  @Test
  void discoveryIsAskedAtABoundedRateAndItsBadAnswersChangeNothing() {
    app.routes();
    registry.remove("a", "b", "c", "d", "e");
    backends.get("a").crash();
    App.keysOf("a", "a", "b", "c", "d", "e").subList(0, 4).forEach(app::call);
    await().until(() -> registry.lookups() == 2);
    assertThat(app.routes()).isEqualTo(App.expected("b", "c", "d", "e"));
    assertThat(registry.lookups()).isEqualTo(2);

    // The registry lags behind, and no further call fails to prompt another look.
    registry.put("successor", Map.of());
    app.clock.advance(Duration.ofSeconds(1));
    await().until(() -> app.route("k").equals("successor"));
    assertThat(registry.lookups()).isEqualTo(3);
  }
}
