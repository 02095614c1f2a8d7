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
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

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
    properties.put("spring.cloud.loadbalancer.cache.ttl", "1h"); // only announcements can help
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
        awaitEvent(weights, one, two);
        List<String> joined = agreedRoutes(weights, one, two);
        assertThat(changed(start, joined)).containsExactly("d");

        weights.put(backends.get("a"), 2.5);
        register(backends.get("a"), 2.5);
        awaitEvent(weights, one, two);
        List<String> reweighted = agreedRoutes(weights, one, two);
        assertThat(changed(joined, reweighted)).containsExactly("a");

        weights.remove(backends.get("b"));
        deregister(backends.get("b"));
        awaitEvent(weights, one, two);
        assertThat(changed(agreedRoutes(weights, one, two), reweighted)).containsExactly("b");
      }
    }
  }

  /** Prints how long a client with Spring's default cache takes to follow each of some changes. */
  @Test
  @EnabledIfSystemProperty(
      named = "lag.changes",
      matches = "\\d+",
      disabledReason = "it takes minutes")
  void measureTheLag() throws Exception {
    try (Backends backends = new Backends("a", "b")) {
      Backend steady = backends.get("a");
      Backend changing = backends.get("b");
      register(steady, 1);
      try (ClientProcess client = new ClientProcess(application(), clientProperties())) {
        Placement alone = placement(Map.of(steady, 1.0));
        Placement both = placement(Map.of(steady, 1.0, changing, 1.0));
        awaitFingerprint(alone, client);
        Random random = new Random(1);
        List<Long> lags = new ArrayList<>();
        for (int change = 0; change < Integer.getInteger("lag.changes"); change++) {
          Thread.sleep(random.nextInt(35_000)); // to any point in the cache's life
          long start = System.nanoTime();
          if (change % 2 == 0) {
            register(changing, 1);
          } else {
            deregister(changing);
          }
          awaitFingerprint(change % 2 == 0 ? both : alone, client);
          lags.add(Duration.ofNanos(System.nanoTime() - start).toMillis());
        }
        System.out.println("Lags in ms: " + lags.stream().sorted().toList());
      }
    }
  }

  private static Placement placement(Map<Backend, Double> weights) {
    return Strategy.rendezvous()
        .place(
            weights.entrySet().stream()
                .map(node -> Node.of(node.getKey().address(), node.getValue()))
                .toList());
  }

  /** Waits for the event of these weights, and sends the clients nothing meanwhile. */
  private static void awaitEvent(Map<Backend, Double> weights, ClientProcess... clients) {
    String line = "Now placed as " + placement(weights).fingerprint();
    for (ClientProcess client : clients) {
      await().atMost(Duration.ofSeconds(90)).until(() -> client.log().contains(line));
    }
  }

  private static void awaitFingerprint(Placement placement, ClientProcess client) {
    await()
        .pollInterval(Duration.ofMillis(50))
        .atMost(Duration.ofSeconds(90))
        .untilAsserted(
            () ->
                assertThat(Http.get(client.port(), "/actuator/hashing/orders").body())
                    .contains(placement.fingerprint()));
  }

  /** Waits until both have the fingerprint of these weights, and checks that they route by it. */
  private static List<String> agreedRoutes(Map<Backend, Double> weights, ClientProcess... clients) {
    Map<String, String> ids =
        weights.keySet().stream().collect(Collectors.toMap(Backend::address, Backend::id));
    Placement placement = placement(weights);
    List<String> expected = ClientProcess.owners(placement).stream().map(ids::get).toList();
    for (ClientProcess client : clients) {
      awaitFingerprint(placement, client);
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
