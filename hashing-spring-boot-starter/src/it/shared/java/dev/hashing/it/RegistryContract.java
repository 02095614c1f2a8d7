package dev.hashing.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.hashing.Node;
import dev.hashing.Placement;
import dev.hashing.Strategy;
import dev.hashing.fixtures.Backend;
import dev.hashing.fixtures.Backends;
import dev.hashing.fixtures.Http;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Two client processes that share nothing but a real registry. A subclass runs the registry. */
public abstract class RegistryContract {

  protected abstract Class<?> application();

  protected abstract Map<String, Object> clientProperties();

  /** Lists the backend under {@code orders}, or changes its weight. */
  protected abstract void register(Backend backend, double weight) throws Exception;

  protected abstract void deregister(Backend backend) throws Exception;

  @Test
  void bothAgreeAndEachChangeMovesOnlyThatNodesKeys() throws Exception {
    Map<String, Object> properties = new HashMap<>(clientProperties());
    properties.put("spring.cloud.loadbalancer.cache.ttl", "200ms");
    try (Backends backends = new Backends("a", "b", "c")) {
      Map<Backend, Double> weights = new HashMap<>();
      for (Backend backend : backends) {
        weights.put(backend, 1.0);
        register(backend, 1);
      }
      try (ClientProcess one = new ClientProcess(application(), properties);
          ClientProcess two = new ClientProcess(application(), properties)) {
        List<String> start = agreedRoutes(weights, one, two);

        weights.put(backends.add("d"), 1.0);
        register(backends.get("d"), 1);
        List<String> joined = agreedRoutes(weights, one, two);
        assertThat(changed(start, joined)).containsExactly("d");

        weights.put(backends.get("a"), 2.5);
        register(backends.get("a"), 2.5);
        List<String> reweighted = agreedRoutes(weights, one, two);
        assertThat(changed(joined, reweighted)).containsExactly("a");

        weights.remove(backends.get("b"));
        deregister(backends.get("b"));
        assertThat(changed(agreedRoutes(weights, one, two), reweighted)).containsExactly("b");
      }
    }
  }

  /** Waits until both have the fingerprint of these weights, and checks that they route by it. */
  private static List<String> agreedRoutes(Map<Backend, Double> weights, ClientProcess... clients) {
    Map<String, String> ids =
        weights.keySet().stream().collect(Collectors.toMap(Backend::address, Backend::id));
    Placement placement =
        Strategy.rendezvous()
            .place(
                weights.entrySet().stream()
                    .map(node -> Node.of(node.getKey().address(), node.getValue()))
                    .toList());
    List<String> expected = ClientProcess.owners(placement).stream().map(ids::get).toList();
    for (ClientProcess client : clients) {
      await()
          .atMost(Duration.ofSeconds(90))
          .untilAsserted(
              () ->
                  assertThat(Http.get(client.port(), "/actuator/hashing/orders").body())
                      .contains(placement.fingerprint()));
      assertThat(client.routes()).isEqualTo(expected);
    }
    return expected;
  }

  /** Returns the nodes in the second list that stand where the first has another. */
  private static Set<String> changed(List<String> first, List<String> second) {
    return IntStream.range(0, first.size())
        .filter(i -> !first.get(i).equals(second.get(i)))
        .mapToObj(second::get)
        .collect(Collectors.toSet());
  }
}
