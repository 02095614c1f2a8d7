package dev.hashing.clients;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.hashing.spring.KeyOwners;
import dev.hashing.spring.autoconfigure.HashingAutoConfiguration;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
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

  private void setVariablesAndThePrefixShop(Map<String, Object> variables) {
    String name = StandardEnvironment.SYSTEM_ENVIRONMENT_PROPERTY_SOURCE_NAME;
    environment
        .getPropertySources()
        .replace(name, new SystemEnvironmentPropertySource(name, variables));
    application.environmentPrefix("shop");
  }

  @Test
  void aVariableWithoutTheEnvironmentPrefixIsRead() {
    setVariablesAndThePrefixShop(Map.of("HASHING_SERVICES_ORDERS_KEY_HEADER", "X-Key"));
    assertThat(hashesOrders()).isTrue();
  }

  @Test
  void aVariableWithoutThePrefixBeatsAFile() {
    setVariablesAndThePrefixShop(Map.of("HASHING_ENABLED", "false"));
    assertThat(hashesOrders(ORDERS, "hashing.enabled=true")).isFalse();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aVariableWithThePrefixBeatsOneWithout(boolean enabled) {
    setVariablesAndThePrefixShop(
        Map.of(
            "HASHING_ENABLED", String.valueOf(!enabled),
            "BANK_HASHING_ENABLED", String.valueOf(!enabled),
            "SHOP_HASHING_ENABLED", String.valueOf(enabled)));
    assertThat(hashesOrders(ORDERS)).isEqualTo(enabled);
  }

  /** Two sources in one entry would stop the start. */
  @Test
  void aListComesWholeFromTheVariablesWithThePrefix() {
    setVariablesAndThePrefixShop(
        Map.of(
            "HASHING_SERVICES_ORDERS_KEY_0_HEADER", "X-Key",
            "SHOP_HASHING_SERVICES_ORDERS_KEY_0_COOKIE", "sid"));
    assertThat(hashesOrders()).isTrue();
  }

  @Test
  void aVariableWithAnotherPrefixIsNotRead() {
    setVariablesAndThePrefixShop(Map.of("BANK_HASHING_SERVICES_ORDERS_KEY_HEADER", "X-Key"));
    assertThat(hashesOrders()).isFalse();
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
