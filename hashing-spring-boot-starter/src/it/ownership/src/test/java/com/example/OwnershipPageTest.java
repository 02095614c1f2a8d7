package com.example;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.hashing.Node;
import dev.hashing.Placement;
import dev.hashing.Strategy;
import dev.hashing.fixtures.Http;
import dev.hashing.fixtures.Ports;
import dev.hashing.it.ClientProcess;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.awaitility.core.ThrowingRunnable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.cloud.netflix.eureka.server.EnableEurekaServer;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.util.StringUtils;
import org.springframework.web.client.RestClient;

/** Runs docs/ownership.md in processes that share nothing but a real Eureka server. */
class OwnershipPageTest {

  @EnableAutoConfiguration
  @EnableEurekaServer
  static class Eureka {}

  private final int eurekaPort = Ports.free();
  private final String eurekaUrl = "http://127.0.0.1:" + eurekaPort + "/eureka/";
  private final List<ClientProcess> running = new ArrayList<>();
  private ConfigurableApplicationContext eureka;

  @AfterEach
  void stop() {
    running.forEach(ClientProcess::close);
    if (eureka != null) {
      eureka.close();
    }
  }

  private static List<String> blocks(String language) throws IOException {
    return Pattern.compile("(?s)```" + language + "\n(.*?)```")
        .matcher(Files.readString(Path.of(System.getProperty("ownership.page"))))
        .results()
        .map(block -> block.group(1))
        .toList();
  }

  @Test
  void theJavaOnThePageIsThisApplicationsSource() throws IOException {
    List<String> sources = new ArrayList<>();
    try (Stream<Path> files = Files.list(Path.of("src/main/java/com/example"))) {
      for (Path file : files.toList()) {
        sources.add(Files.readString(file).replace("package com.example;\n\n", ""));
      }
    }
    assertThat(blocks("java")).containsExactlyInAnyOrderElementsOf(sources);
  }

  @Test
  void everyKeyHasOneOwnerAsInstancesComeAndGo() throws IOException {
    eureka = startEureka();
    ClientProcess first = start();
    start();
    Placement ofTwo = agreed();
    Map<String, String> cached = new HashMap<>();
    Billing.TENANTS.forEach(id -> cached.put(id, summary(first, id)));
    cached.forEach((id, summary) -> assertThat(author(summary)).isEqualTo(ofTwo.owner(id).id()));

    ClientProcess third = start();
    Placement ofThree = agreed();
    String thirds = tenantsOf(ofThree, third).get(0);
    assertThat(author(summary(first, thirds))).isEqualTo(address(third));
    assertThat(author(summary(first, thirds, "X-Sent-To-Owner", "true"))).isEqualTo(address(first));

    // Eureka goes on listing it, so the others still take it for the owner.
    third.close();
    running.remove(third);
    for (String id : tenantsOf(ofThree, third).subList(0, 10)) {
      for (ClientProcess asked : running) {
        int before = visits();
        assertThat(summary(asked, id)).isNotEqualTo(cached.get(id));
        assertThat(visits() - before).as("the request, and at most one forward").isBetween(1, 2);
      }
    }

    RestClient.create(eurekaUrl)
        .delete()
        .uri("apps/BILLING/{id}", address(third))
        .retrieve()
        .toBodilessEntity();
    agreed();
    // A key that went and came back is loaded anew, and every other is still cached.
    eventually(
        () ->
            assertThat(
                    Billing.TENANTS.stream()
                        .filter(id -> !summary(first, id).equals(cached.get(id))))
                .isEqualTo(tenantsOf(ofThree, third)));
  }

  private ConfigurableApplicationContext startEureka() {
    return new SpringApplicationBuilder(Eureka.class)
        .properties(
            Map.of(
                "server.address",
                "127.0.0.1",
                "server.port",
                eurekaPort,
                "eureka.instance.hostname",
                "127.0.0.1",
                "eureka.instance.instance-id",
                "127.0.0.1:eureka",
                "eureka.client.service-url.defaultZone",
                eurekaUrl,
                "eureka.client.register-with-eureka",
                false,
                "eureka.client.fetch-registry",
                false,
                "eureka.server.use-read-only-response-cache",
                false))
        .run();
  }

  private ClientProcess start() throws IOException {
    Path yaml = Files.writeString(Path.of("target", "page.yml"), blocks("yaml").get(0));
    ClientProcess process =
        new ClientProcess(
            Billing.class,
            Map.of(
                "spring.config.location",
                yaml.toUri(),
                "billing.pause",
                "500ms",
                "spring.cloud.loadbalancer.cache.ttl",
                "1s",
                "eureka.client.service-url.defaultZone",
                eurekaUrl,
                "eureka.client.jersey.enabled",
                false, // on the class path for the server alone
                "eureka.client.registry-fetch-interval-seconds",
                1,
                "eureka.client.disable-delta",
                true,
                "eureka.instance.hostname",
                "127.0.0.1",
                "eureka.instance.instance-id",
                "127.0.0.1:${server.port}",
                "eureka.instance.lease-expiration-duration-in-seconds",
                900));
    running.add(process);
    return process;
  }

  /** Waits until each instance's job does its own tenants, and so each tenant is done just once. */
  private Placement agreed() {
    Placement placement =
        Strategy.rendezvous().place(running.stream().map(each -> Node.of(address(each))).toList());
    eventually(
        () -> {
          List<String> all = new ArrayList<>();
          for (ClientProcess process : running) {
            List<String> invoiced =
                List.of(StringUtils.commaDelimitedListToStringArray(get(process, "/invoiced")));
            assertThat(invoiced).isEqualTo(tenantsOf(placement, process));
            all.addAll(invoiced);
          }
          assertThat(all).containsExactlyInAnyOrderElementsOf(Billing.TENANTS);
        });
    return placement;
  }

  private static void eventually(ThrowingRunnable check) {
    await().atMost(Duration.ofMinutes(2)).pollInterval(Duration.ofMillis(500)).untilAsserted(check);
  }

  private static List<String> tenantsOf(Placement placement, ClientProcess process) {
    return Billing.TENANTS.stream()
        .filter(id -> placement.owner(id).id().equals(address(process)))
        .toList();
  }

  private static String address(ClientProcess process) {
    return "127.0.0.1:" + process.port();
  }

  private static String author(String summary) {
    return "127.0.0.1:" + summary.substring(0, summary.indexOf(' '));
  }

  private int visits() {
    return running.stream().mapToInt(process -> Integer.parseInt(get(process, "/visits"))).sum();
  }

  private static String summary(ClientProcess process, String id, String... headers) {
    return get(process, "/tenants/" + id + "/summary", headers);
  }

  private static String get(ClientProcess process, String path, String... headers) {
    HttpResponse<String> response = Http.get(process.port(), path, headers);
    assertThat(response.statusCode()).as(response.body()).isEqualTo(200);
    return response.body();
  }
}
