package dev.hashing.registry;

import dev.hashing.fixtures.Backend;
import dev.hashing.fixtures.Ports;
import dev.hashing.it.FrontApplication;
import dev.hashing.it.RegistryContract;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.cloud.netflix.eureka.server.EnableEurekaServer;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.http.MediaType;
import org.springframework.web.client.RestClient;

class EurekaTest extends RegistryContract {

  @EnableAutoConfiguration
  @EnableEurekaServer
  static class Server {}

  private final int port = Ports.free();
  private final String url = "http://127.0.0.1:" + port + "/eureka/";
  private final RestClient eureka = RestClient.create(url);

  @AutoClose
  @SuppressWarnings("UnusedVariable") // JUnit closes it
  private final ConfigurableApplicationContext server =
      new SpringApplicationBuilder(Server.class)
          .properties(clientProperties())
          .run(
              "--server.address=127.0.0.1",
              "--server.port=" + port,
              "--spring.config.name=none",
              "--eureka.client.fetch-registry=false",
              "--eureka.client.jersey.enabled=true",
              "--eureka.server.use-read-only-response-cache=false",
              "--eureka.server.enable-self-preservation=false");

  @Override
  protected Class<?> application() {
    return FrontApplication.class;
  }

  @Override
  protected Map<String, Object> clientProperties() {
    return Map.of(
        "eureka.client.service-url.defaultZone",
        url,
        "eureka.client.register-with-eureka",
        false,
        "eureka.client.jersey.enabled",
        false, // on the class path for the server alone
        "eureka.client.registry-fetch-interval-seconds",
        1,
        "eureka.instance.hostname",
        "127.0.0.1",
        "eureka.instance.instance-id",
        "127.0.0.1:client");
  }

  @Override
  protected void register(Backend backend, double weight) {
    String instance =
        """
        {"instance": {"instanceId": "%s", "app": "ORDERS", "vipAddress": "orders", "status": "UP",
          "hostName": "127.0.0.1", "ipAddr": "127.0.0.1", "port": {"$": %d, "@enabled": "true"},
          "metadata": {"weight": "%s"}, "leaseInfo": {"durationInSecs": 900},
          "dataCenterInfo": {"@class": "com.netflix.appinfo.InstanceInfo$DefaultDataCenterInfo", "name": "MyOwn"}}}
        """
            .formatted(backend.id(), backend.port(), weight);
    eureka
        .post()
        .uri("apps/ORDERS")
        .contentType(MediaType.APPLICATION_JSON)
        .body(instance)
        .retrieve()
        .toBodilessEntity();
  }

  @Override
  protected void deregister(Backend backend) {
    eureka.delete().uri("apps/ORDERS/{id}", backend.id()).retrieve().toBodilessEntity();
  }
}
