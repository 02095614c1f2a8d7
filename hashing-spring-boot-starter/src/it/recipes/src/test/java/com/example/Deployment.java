package com.example;

import static org.assertj.core.api.Assertions.assertThat;

import com.jayway.jsonpath.DocumentContext;
import com.jayway.jsonpath.JsonPath;
import dev.hashing.fixtures.Http;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;

/** The one running application, and the file of settings that an operator would edit. */
final class Deployment implements AutoCloseable {
  static final String INSTANCES = "spring.cloud.discovery.client.simple.instances.";
  private static final String ROUTES = "spring.cloud.gateway.server.webflux.routes";

  private final Path file;
  private final Properties settings = new Properties();
  private int routes;
  private ConfigurableApplicationContext context;

  Deployment(Path folder) {
    file = folder.resolve("recipes.properties");
  }

  /** Adds to the file. A route goes after those that are there. */
  Deployment add(Map<?, ?> properties) {
    String route = ROUTES + "[" + routes + "]";
    properties.forEach(
        (name, value) ->
            settings.setProperty(name.toString().replace(ROUTES + "[0]", route), value.toString()));
    if (settings.containsKey(route + ".id")) {
      routes++;
    }
    return this;
  }

  Deployment remove(String prefix) {
    settings.keySet().removeIf(name -> name.toString().startsWith(prefix));
    return this;
  }

  void start() {
    write();
    context =
        new SpringApplicationBuilder(RecipesApplication.class)
            .properties(
                "server.address=127.0.0.1",
                "server.port=0",
                "server.shutdown=immediate",
                "spring.cloud.loadbalancer.cache.enabled=false")
            .run("--spring.config.additional-location=" + file.toUri());
  }

  void refresh() {
    write();
    assertThat(Http.post(port(), "/actuator/refresh").statusCode()).isEqualTo(200);
  }

  private void write() {
    try (OutputStream out = Files.newOutputStream(file)) {
      settings.store(out, null);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  int port() {
    return context.getEnvironment().getRequiredProperty("local.server.port", Integer.class);
  }

  <T> T bean(Class<T> type) {
    return context.getBean(type);
  }

  <T> T bean(String name, Class<T> type) {
    return context.getBean(name, type);
  }

  DocumentContext endpoint(String serviceAndQuery) {
    return JsonPath.parse(Http.get(port(), "/actuator/hashing/" + serviceAndQuery).body());
  }

  /** Returns a field that the endpoint shows for a node. */
  Object field(String service, String node, String name) {
    List<Object> values = endpoint(service).read("$.nodes[?(@.id == '" + node + "')]." + name);
    assertThat(values).hasSize(1);
    return values.get(0);
  }

  List<Integer> inFlight(String service) {
    return endpoint(service).read("$.nodes[*].inFlight");
  }

  @Override
  public void close() {
    if (context != null) {
      context.close();
    }
  }
}
