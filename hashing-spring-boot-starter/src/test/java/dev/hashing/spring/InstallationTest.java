package dev.hashing.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.hashing.Node;
import dev.hashing.Strategy;
import dev.hashing.compat.Compatible;
import dev.hashing.spring.internal.config.InvalidSettingsException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.loadbalancer.annotation.LoadBalancerClient;
import org.springframework.cloud.loadbalancer.annotation.LoadBalancerClientSpecification;
import org.springframework.cloud.loadbalancer.core.ReactorLoadBalancer;
import org.springframework.cloud.loadbalancer.core.RoundRobinLoadBalancer;
import org.springframework.cloud.loadbalancer.core.ServiceInstanceListSupplier;
import org.springframework.cloud.loadbalancer.support.LoadBalancerClientFactory;
import org.springframework.context.annotation.Bean;

@ExtendWith(OutputCaptureExtension.class)
class InstallationTest {

  private final Registry registry = Registry.of("a", "b", "c");

  private static Set<String> reached(App app, String service) {
    return IntStream.range(0, 6)
        .mapToObj(i -> app.choose(service, App.keyed("k")).getInstanceId())
        .collect(Collectors.toSet());
  }

  @Test
  void hashesTheListedServiceInAnyLetterCaseAndNoOther() {
    try (App app = new App(registry, App.ORDERS)) {
      assertThat(app.routes()).isEqualTo(App.expected("a", "b", "c"));
      assertThat(reached(app, "ORDERS")).containsExactly(app.route("k"));
      assertThat(reached(app, "users")).hasSize(3);
      assertThat(app.builds()).isEqualTo(1);
    }
  }

  @Test
  void hashesEveryServiceWhenAsked() {
    try (App app = new App(registry, "hashing: {all-services: true, defaults.key.header: x-key}")) {
      assertThat(reached(app, "users")).hasSize(1);
    }
  }

  @Test
  void canBeSwitchedOffWhateverElseIsWrong() {
    try (App app = new App(registry, App.orders("strategy: nonsense") + "hashing.enabled: false")) {
      assertThat(reached(app, "orders")).hasSize(3);
    }
  }

  @Test
  void everyStrategyCanBeNamedWithItsParameter() {
    Map<String, Strategy> strategies = new LinkedHashMap<>();
    strategies.put("rendezvous-table", Strategy.rendezvousTable());
    strategies.put("rendezvous-table, slots: 1024", Strategy.rendezvousTable(1024));
    strategies.put("ring", Strategy.ring());
    strategies.put("ring, points-per-weight: 7", Strategy.ring(7));
    strategies.put("nginx", Compatible.nginx());
    strategies.put("ketama", Compatible.ketama());
    strategies.put("weighted-ketama", Compatible.weightedKetama());
    strategies.put("spymemcached", Compatible.spymemcached());
    strategies.put("dubbo, hash-nodes: 30", Compatible.dubbo(30));
    strategies.put("groupcache", Compatible.groupcache(50));
    strategies.put("hash-ring, replicas: 9", Compatible.hashRing(9));
    strategies.put("weighted-md5-ring, points-per-weight: 20", Compatible.weightedMd5Ring(20));
    strategies.put("mbrostami", Compatible.mbrostami(1));
    strategies.put("set-consistenthash", Compatible.setConsistentHash());
    strategies.put("k98kurz-hrw", Compatible.k98kurzHrw());
    try (App app =
        new App(Registry.of("a:11211", "b").put("c", Map.of("weight", "3")), App.ORDERS)) {
      strategies.forEach(
          (name, strategy) -> {
            app.refresh(App.orders("strategy: " + name));
            assertThat(app.routes())
                .as(name)
                .isEqualTo(
                    App.expected(strategy, Node.of("a:11211"), Node.of("b"), Node.of("c", 3)));
          });
      assertThat(app.warnings())
          .singleElement()
          .asString()
          .contains("'c'", "k98kurz-hrw ignores weights");
    }
  }

  static class OwnBalancer {
    @Bean
    ReactorLoadBalancer<ServiceInstance> own(
        ObjectProvider<ServiceInstanceListSupplier> suppliers) {
      return new RoundRobinLoadBalancer(suppliers, "orders");
    }
  }

  @LoadBalancerClient(name = "orders", configuration = OwnBalancer.class)
  static class OwnForOrders {}

  @Test
  void aUsersBalancerForTheServiceWins(CapturedOutput log) {
    try (App app =
        new App(
            registry,
            App.ORDERS + "hashing.services.users.key.header: X-Key",
            OwnForOrders.class)) {
      assertThat(reached(app, "orders")).hasSize(3);
      assertThat(reached(app, "users")).hasSize(1);
      assertThat(app.warnings()).singleElement().asString().contains("load balancer of its own");
      assertThat(log).contains("Service 'orders' is not hashed");
    }
  }

  /** Default configurations load in the hash order of their names, so this tries many. */
  @Test
  void aUsersDefaultBalancerWinsWhateverItIsCalled() {
    try (App app = new App(registry, "hashing: {all-services: true, defaults.key.header: X-Key}")) {
      LoadBalancerClientFactory factory = app.bean(LoadBalancerClientFactory.class);
      for (int i = 0; i < 16; i++) {
        String name = "default.com.example.Configuration" + i;
        factory.setConfigurations(
            List.of(new LoadBalancerClientSpecification(name, new Class<?>[] {OwnBalancer.class})));
        assertThat(factory.getInstance("service" + i))
            .isExactlyInstanceOf(RoundRobinLoadBalancer.class);
        factory.getConfigurations().remove(name);
      }
    }
  }

  @Test
  void staysAwayWhenLoadBalancingIsOff() {
    try (App app = new App(registry, App.ORDERS + "spring.cloud.loadbalancer.enabled: false")) {
      assertThat(app.context.getBeansOfType(KeyOwners.class)).isEmpty();
    }
  }

  @Test
  void aMistakeStopsStartUpWithAnAnalysis(CapturedOutput log) {
    assertThatThrownBy(
            () -> new App(registry, "hashing:\n  services:\n    orders:\n      stratgy: ring"))
        .hasRootCauseInstanceOf(InvalidSettingsException.class);
    assertThat(log)
        .contains(
            "APPLICATION FAILED TO START",
            "Property: hashing.services.orders.stratgy",
            "- 4:16",
            "Did you mean 'hashing.services.orders.strategy'?");
  }

  @Test
  void warnsOfHealthChecksThatPublishPartialLists(CapturedOutput log) {
    String checks = App.ORDERS + "spring.cloud.loadbalancer.configurations: health-check\n";
    new App(registry, checks + "spring.cloud.loadbalancer.health-check.update-results-list: false")
        .close();
    assertThat(log).doesNotContain("partial lists");
    new App(registry, checks).close();
    assertThat(log)
        .contains(
            "partial lists", "spring.cloud.loadbalancer.health-check.update-results-list=false");
  }

  @Test
  void warnsOfAPinOutsideAGateway(CapturedOutput log) {
    new App(registry, "hashing.services.orders.pin.cookie: node").close();
    assertThat(log).contains("only a gateway applies");
  }

  @Test
  void warnsOfAClientAddressOutsideAGateway(CapturedOutput log) {
    new App(registry, "hashing.services.orders.key.client-address: true").close();
    assertThat(log).contains("only a gateway has");
  }
}
