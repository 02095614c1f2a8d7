package dev.hashing.clients;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.hashing.spring.KeyOwners;
import dev.hashing.spring.autoconfigure.HashingAutoConfiguration;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.Banner;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cloud.loadbalancer.config.LoadBalancerAutoConfiguration;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.env.SystemEnvironmentPropertySource;

/** Boot's property sources differ between its versions, so these run on each of them. */
@ExtendWith(OutputCaptureExtension.class)
class PropertySourcesTest {

  private static final String ORDERS = "hashing.services.orders.key.header=X-Key";

  @ImportAutoConfiguration({LoadBalancerAutoConfiguration.class, HashingAutoConfiguration.class})
  static class Balancers {}

  private final StandardEnvironment environment = new StandardEnvironment();
  private final SpringApplicationBuilder application =
      new SpringApplicationBuilder(Balancers.class)
          .web(WebApplicationType.NONE)
          .bannerMode(Banner.Mode.OFF)
          .environment(environment);

  private boolean hashesOrders(String... properties) {
    try (ConfigurableApplicationContext context = application.properties(properties).run()) {
      return context
          .getBean(KeyOwners.class)
          .ownersAsync("orders", "key", 1)
          .hasElement()
          .onErrorReturn(
              error -> String.valueOf(error.getMessage()).contains("is not hashed"), false)
          .blockOptional()
          .orElseThrow();
    }
  }

  @Test
  void onlyVariablesWithTheEnvironmentPrefixCount() {
    String name = StandardEnvironment.SYSTEM_ENVIRONMENT_PROPERTY_SOURCE_NAME;
    Map<String, Object> variables =
        Map.of("HASHING_ENABLED", "true", "SHOP_HASHING_ENABLED", "false");
    environment
        .getPropertySources()
        .replace(name, new SystemEnvironmentPropertySource(name, variables));
    application.environmentPrefix("shop");
    assertThat(hashesOrders(ORDERS)).isFalse();
  }

  @Test
  void aSourceThatCannotListItsNamesIsAsked() {
    Map<String, String> values =
        Map.of("hashing.services", "orders", "hashing.services.orders.key[0].cookie", "sid");
    environment
        .getPropertySources()
        .addFirst(
            new PropertySource<Object>("vault") {
              @Override
              public Object getProperty(String name) {
                return values.get(name);
              }
            });
    assertThat(hashesOrders()).isTrue();
  }

  @Test
  void anApplicationsOwnNameIsAWarningWhileNothingIsHashed(CapturedOutput log) {
    assertThat(hashesOrders("hashing.algorithm=SHA-256")).isFalse();
    assertThat(log).contains("hashing.algorithm is not a hashing property");
  }

  @Test
  void anUnknownNameIsAMistakeOnceAServiceIsHashed() {
    assertThatThrownBy(() -> hashesOrders("hashing.algorithm=SHA-256", ORDERS))
        .rootCause()
        .hasMessageContainingAll("hashing.algorithm", "is not a hashing property");
  }
}
