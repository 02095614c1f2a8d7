package com.example;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hashing.fixtures.Backend;
import dev.hashing.fixtures.Backends;
import dev.hashing.fixtures.Http;
import dev.hashing.it.Front;
import dev.hashing.it.Page;
import dev.hashing.it.SickNode;
import dev.hashing.it.SickNode.Sickness;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;

/** Runs the Gateway MVC recipe of docs/recipes.md, with a node that falls sick. */
class GatewayMvcRecipesTest {
  private final Page page = Page.read();
  private final Page recipe = page.recipe("Gateway MVC");

  @EnableAutoConfiguration
  static class InYaml {}

  @Test
  void noRequestFails() {
    try (Backends backends = new Backends("a", "b", "c", "d")) {
      Map<String, Object> properties = new HashMap<>(backends.asService("orders"));
      properties.put("spring.config.name", "none");
      properties.put("management.endpoints.web.exposure.include", "hashing");
      recipe.yaml(0).forEach((name, value) -> properties.put(name.toString(), value));
      page.recipe("Gateway")
          .yaml(0)
          .forEach(
              (name, value) -> {
                if (name.toString().startsWith("hashing.")) {
                  properties.put(name.toString(), value);
                }
              });

      try (Front gateway = new Front(InYaml.class, properties, context -> {})) {
        Backend node = backends.get("a");
        SickNode sick =
            new SickNode(gateway.port(), gateway.clock(), "orders", node.id(), node.address());
        for (Sickness sickness : Sickness.values()) {
          int failed =
              sick.assertShedAndTakenBack(
                  user -> SickNode.servedBy(Http.get(gateway.port(), "/users/" + user + "/orders")),
                  () -> sickness.strike(node),
                  () -> sickness.leave(node));
          assertThat(failed).as("%s", sickness).isZero();
        }
      }
    }
  }
}
