package dev.hashing.spring;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hashing.fixtures.Backend;
import dev.hashing.fixtures.Backends;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cloud.client.DefaultServiceInstance;
import org.springframework.cloud.client.ServiceInstance;

/** Spring's API version supplier, which lists nothing without a request or a default version. */
class ApiVersionTest {
  @AutoClose private final Backends backends = new Backends("a", "b", "c");

  private App app(String more) {
    Registry registry = new Registry();
    for (Backend backend : backends) {
      Map<String, String> version = Map.of("API_VERSION", backend.id().equals("c") ? "1" : "2");
      registry.put(
          backend.id(),
          new DefaultServiceInstance(
              backend.id(), "orders", "127.0.0.1", backend.port(), false, version));
    }
    return new App(
        registry,
        App.ORDERS
            + App.NO_RETRIES
            + "spring.cloud.loadbalancer: {configurations: api-version, api-version: {header: X-Version"
            + more
            + "}}");
  }

  private static String call(App app, String key) {
    return app.restClient()
        .get()
        .uri("http://orders/")
        .header("X-Key", key)
        .header("X-Version", "2")
        .exchange((request, response) -> response.getHeaders().getFirst("X-Node"));
  }

  @Test
  void theEndpointAndOwnersKnowEveryVersion() {
    try (App app = app("")) {
      assertThat(app.describe().get("nodes").findValuesAsString("id"))
          .containsExactly("a", "b", "c");
      assertThat(app.bean(KeyOwners.class).preference("orders", "k"))
          .map(ServiceInstance::getInstanceId)
          .isEqualTo(App.preference("k", "a", "b", "c"));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"", ", default-version: '1'"})
  void aVersionsKeysStayInItAndItsNodesCanBeEjected(String more) {
    try (App app = app(more)) {
      List<String> keys = App.keysOf("a", "a", "b").subList(0, 5);
      assertThat(keys).allMatch(key -> call(app, key).equals("a"));
      backends.get("a").crash();
      assertThat(keys).allMatch(key -> call(app, key).equals("b"));
      assertThat(app.state("a")).isEqualTo("ejected");
    }
  }
}
