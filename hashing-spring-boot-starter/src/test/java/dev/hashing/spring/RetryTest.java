package dev.hashing.spring;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hashing.fixtures.Backend;
import dev.hashing.fixtures.Backends;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.loadbalancer.reactive.LoadBalancedExchangeFilterFunction;
import org.springframework.cloud.client.loadbalancer.reactive.LoadBalancerRetryPolicy;
import org.springframework.cloud.client.loadbalancer.reactive.RetryableLoadBalancerExchangeFilterFunction;
import org.springframework.cloud.loadbalancer.support.LoadBalancerClientFactory;
import org.springframework.web.reactive.function.client.ClientResponse;
import org.springframework.web.reactive.function.client.WebClient;

class RetryTest {

  private static final String[] IDS = {"a", "b", "c", "d"};
  private static final String RETRIES =
      "spring.cloud.loadbalancer.retry: {enabled: true, max-retries-on-next-service-instance: 5, retryable-status-codes: 500}\n";

  @AutoClose private final Backends backends = new Backends(IDS);

  /** The blocking client, and reactive ones from a builder bean, a filter bean, and no bean. */
  private static List<Consumer<String>> clients(App app) {
    WebClient byHand =
        WebClient.builder().filter(app.bean(LoadBalancedExchangeFilterFunction.class)).build();
    LoadBalancerClientFactory factory = app.bean(LoadBalancerClientFactory.class);
    WebClient unfollowed =
        WebClient.builder()
            .filter(
                new RetryableLoadBalancerExchangeFilterFunction(
                    app.bean(LoadBalancerRetryPolicy.Factory.class), factory, List.of()))
            .build();
    return List.of(
        app::call,
        key -> call(app.webClient(), key),
        key -> call(byHand, key),
        key -> call(unfollowed, key));
  }

  private static void call(WebClient client, String key) {
    client
        .get()
        .uri("http://orders/")
        .header("X-Key", key)
        .exchangeToMono(ClientResponse::releaseBody)
        .onErrorComplete()
        .block();
  }

  @ParameterizedTest
  @ValueSource(strings = {"rendezvous", "rendezvous-table", "ring", "nginx"})
  void attemptsFollowThePreferenceOrderAndThenStartOver(String strategy) {
    backends.forEach(backend -> backend.answerWith(500));
    try (App app = new App(Registry.of(backends), App.orders("strategy: " + strategy) + RETRIES)) {
      for (Consumer<String> client : clients(app)) {
        for (String key : App.KEYS.subList(0, 5)) {
          List<String> order =
              app.bean(KeyOwners.class).preference("orders", key).stream()
                  .map(ServiceInstance::getInstanceId)
                  .toList();
          client.accept(key);
          assertThat(backends.takeVisits())
              .isEqualTo(Stream.concat(order.stream(), order.stream().limit(2)).toList());
        }
      }
      assertThat(app.builds()).isEqualTo(1);
      assertThat(app.selections("owner")).isEqualTo(20);
      assertThat(app.selections("retry")).isEqualTo(100);
      assertThat(app.inFlight()).isZero();
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void noAttemptGoesBeyondTheKeysFirstNodes(int most) {
    backends.forEach(backend -> backend.answerWith(500));
    try (App app =
        new App(Registry.of(backends), App.orders("max-nodes-per-key: " + most) + RETRIES)) {
      for (Consumer<String> client : clients(app)) {
        client.accept("k");
        assertThat(backends.takeVisits())
            .hasSize(6)
            .hasSameElementsAs(App.preference("k", IDS).subList(0, most));
      }
    }
  }

  @Test
  void sameNodeStaysOnTheOwner() {
    backends.forEach(backend -> backend.answerWith(500));
    // The key must not move for a second opinion between one client and the next.
    String yaml = App.orders("retry: same-node, ejection.failures: 100") + RETRIES;
    try (App app = new App(Registry.of(backends), yaml)) {
      for (Consumer<String> client : clients(app)) {
        client.accept("k");
        assertThat(backends.takeVisits()).hasSize(6).containsOnly(App.preference("k", IDS).get(0));
      }
    }
  }

  @Test
  void aRetryOnTheSameInstanceIsACallToo() {
    Backend owner = backends.get(App.preference("k", IDS).get(0));
    String yaml = App.ORDERS + RETRIES.replace("5,", "0, max-retries-on-same-service-instance: 2,");
    try (App app = new App(Registry.of(backends), yaml)) {
      List<Integer> counted = new CopyOnWriteArrayList<>();
      owner.answerWith(500);
      owner.beforeAnswering(() -> counted.add(app.inFlight()));
      app.call("k");
      assertThat(counted).containsExactly(1, 1, 1);
      assertThat(app.inFlight()).isZero();
    }
  }

  @Test
  void aRequestWithNoKeyRetriesOnDistinctNodesToo() {
    backends.forEach(backend -> backend.answerWith(500));
    try (App app = new App(Registry.of(backends), App.ORDERS + RETRIES)) {
      app.call("");
      assertThat(backends.takeVisits().subList(0, 4)).containsExactlyInAnyOrder(IDS);
    }
  }
}
