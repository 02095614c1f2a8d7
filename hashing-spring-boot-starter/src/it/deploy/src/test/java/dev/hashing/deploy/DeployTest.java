package dev.hashing.deploy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.jayway.jsonpath.JsonPath;
import dev.hashing.fixtures.Http;
import dev.hashing.fixtures.Ports;
import java.io.IOException;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.assertj.core.api.SoftAssertions;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.SpringBootVersion;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.cloud.client.loadbalancer.LoadBalanced;
import org.springframework.cloud.netflix.eureka.server.EnableEurekaServer;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.web.client.RestClient;

/**
 * Replaces every backend by the steps of the manual's "Rolling deploys". The backends and the two
 * gateways are processes. Eureka and the RestClient's application share the test's.
 */
class DeployTest {
  /** Shows what it costs to send SIGTERM to a node that callers still list. */
  private static final boolean SKIP_UNLISTING = Boolean.getBoolean("deploy.skip-unlisting");

  @EnableAutoConfiguration
  @EnableEurekaServer
  static class Eureka {}

  @EnableAutoConfiguration
  static class Caller {
    @Bean
    @LoadBalanced
    RestClient.Builder clients() {
      return RestClient.builder();
    }
  }

  private final int eurekaPort = Ports.free();
  private final int callerPort = Ports.free();
  private final List<Jvm> backends = new ArrayList<>();
  private final List<Jvm> gateways = new ArrayList<>();
  private final List<ConfigurableApplicationContext> contexts = new ArrayList<>();

  static void eventually(String what, Callable<Boolean> condition) {
    await(what)
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(100))
        .atMost(Duration.ofMinutes(4))
        .until(condition);
  }

  @AfterEach
  void stop() {
    gateways.forEach(Jvm::close);
    backends.forEach(Jvm::close);
    for (int i = contexts.size() - 1; i >= 0; i--) {
      contexts.get(i).close();
    }
  }

  @Test
  void replacingEveryBackendCostsNoRequestAndNoSessionBeforeItsNodeStops() throws IOException {
    assertThat(SpringBootVersion.getVersion()).isEqualTo(System.getProperty("boot.version"));
    startGateway("webflux", "webmvc|tomcat-embed-(core|websocket)|boot-tomcat|servlet|server-mvc");
    startGateway("webmvc", "webflux|netty|gateway-server-\\d");
    startEureka();
    List<Jvm> old = List.of(startBackend("old-a"), startBackend("old-b"));
    RestClient client = startCaller();
    gateways.forEach(Jvm::awaitStart);
    old.forEach(this::awaitInUse);

    Load load = new Load(gateways.stream().map(gateway -> gateway.port).toList(), client);
    try (load) {
      load.awaitEveryone();
      for (Jvm leaving : old) {
        awaitInUse(startBackend(leaving.name.replace("old", "new")));
        load.awaitEveryone();
        retire(leaving, load);
      }
    }

    List<String> arrived =
        backends.stream()
            .flatMap(backend -> backend.log().lines())
            .filter(line -> line.startsWith(Shop.ARRIVED))
            .map(line -> line.substring(Shop.ARRIVED.length()))
            .toList();
    int twice = arrived.size() - Set.copyOf(arrived).size();
    System.out.printf(
        "Deploy on Boot %s: %d requests, %d failed, %d arrived twice; %d sessions, %d moved early, %d at a stop%n",
        SpringBootVersion.getVersion(),
        load.sent.size(),
        load.failures.size(),
        twice,
        load.browsers.size(),
        load.movedEarly.size(),
        load.movedAtAStop.get());
    SoftAssertions.assertSoftly(
        all -> {
          all.assertThat(load.failures).as("failed").isEmpty();
          all.assertThat(twice).as("arrived twice").isZero();
          all.assertThat(load.movedEarly).as("moved early").isEmpty();
          all.assertThat(load.sent)
              .as("never arrived")
              .filteredOn(id -> !arrived.contains(id))
              .isEmpty();
          all.assertThat(load.browsers).allMatch(browser -> browser.node().startsWith("new"));
        });
  }

  private void retire(Jvm node, Load load) {
    tellEureka(node, "metadata?weight=0");
    awaitCallersSee(node, List.of("drained"));
    load.awaitEveryone();

    // The browsers here never leave, so they are those whom an operator gives up waiting for.
    CompletableFuture<Void> reports = load.askForReports(node);
    load.stopping.add(node.name);
    if (!SKIP_UNLISTING) {
      tellEureka(node, "status?value=OUT_OF_SERVICE");
      awaitCallersSee(node, List.of());
      load.awaitEveryone();
    }
    node.terminate();
    reports.join();
    load.awaitEveryone();
  }

  private void tellEureka(Jvm node, String change) {
    HttpRequest.Builder request =
        Http.request(eurekaPort, "/eureka/apps/SHOP/" + node.name + "/" + change)
            .PUT(HttpRequest.BodyPublishers.noBody());
    assertThat(Http.send(request).statusCode()).isEqualTo(200);
  }

  private void awaitInUse(Jvm node) {
    node.awaitStart();
    awaitCallersSee(node, List.of("active"));
  }

  private void awaitCallersSee(Jvm node, List<String> state) {
    String path = "$.nodes[?(@.id == '" + node.name + "')].state";
    for (int port : List.of(gateways.get(0).port, gateways.get(1).port, callerPort)) {
      eventually(
          "port " + port + " shows " + node.name + " as " + state,
          () -> {
            HttpResponse<String> view = Http.get(port, "/actuator/hashing/shop");
            return view.statusCode() == 200 && state.equals(JsonPath.read(view.body(), path));
          });
    }
  }

  private List<String> properties(String... own) {
    return Stream.concat(
            Stream.of(
                "server.address=127.0.0.1",
                "spring.cloud.inetutils.ignored-interfaces=.*",
                "eureka.instance.hostname=127.0.0.1",
                "eureka.client.service-url.defaultZone=http://127.0.0.1:"
                    + eurekaPort
                    + "/eureka/"),
            Stream.of(own))
        .toList();
  }

  private List<String> ofCaller(String... own) {
    List<String> all = new ArrayList<>(properties(own));
    all.add("eureka.client.register-with-eureka=false");
    all.add("eureka.client.registry-fetch-interval-seconds=1");
    all.add("eureka.client.cache-refresh-executor-exponential-back-off-bound=1");
    all.add("hashing.services.shop.node-id=instance-id");
    all.add("management.endpoints.web.exposure.include=hashing");
    return all;
  }

  private Jvm startBackend(String name) throws IOException {
    Jvm backend =
        new Jvm(
            name,
            Shop.class,
            "gateway|webflux|netty|hashing|loadbalancer|actuator|micrometer-(core|metrics)|validat",
            properties(
                "spring.application.name=shop",
                "server.shutdown=graceful",
                "eureka.client.fetch-registry=false"));
    backends.add(backend);
    return backend;
  }

  private void startGateway(String kind, String without) throws IOException {
    String route = "spring.cloud.gateway.server." + kind + ".routes[0].";
    gateways.add(
        new Jvm(
            kind,
            Gateway.class,
            without,
            ofCaller(
                route + "id=shop",
                route + "uri=lb://shop",
                route + "predicates[0]=Path=/cart/**,/report/**",
                "hashing.services.shop.pin.cookie=shop-node",
                // Apache's client, which Eureka brings, would keep the backends' cookies for
                // itself.
                "spring.http.client.factory=jdk",
                "spring.http.clients.imperative.factory=jdk")));
  }

  private void startEureka() {
    run(
        Eureka.class,
        eurekaPort,
        properties(
            "eureka.client.register-with-eureka=false",
            "eureka.client.fetch-registry=false",
            "eureka.server.use-read-only-response-cache=false",
            "eureka.server.enable-self-preservation=false"));
  }

  private RestClient startCaller() {
    return run(
            Caller.class,
            callerPort,
            ofCaller(
                "eureka.client.jersey.enabled=false", "hashing.services.shop.key.header=X-User-Id"))
        .getBean("clients", RestClient.Builder.class)
        .build();
  }

  private ConfigurableApplicationContext run(Class<?> main, int port, List<String> properties) {
    Stream<String> here =
        Stream.of(
            "server.port=" + port,
            "server.shutdown=immediate",
            "spring.cloud.gateway.server.webflux.enabled=false");
    ConfigurableApplicationContext context =
        SpringApplication.run(
            main,
            Stream.concat(here, properties.stream()).map(one -> "--" + one).toArray(String[]::new));
    contexts.add(context);
    return context;
  }
}
