package dev.hashing.spring.internal.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.Banner;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.env.SystemEnvironmentPropertySource;

/** Reads the settings from the environment that a real application builds. */
@ExtendWith(OutputCaptureExtension.class)
class ApplicationSettingsTest {

  private static final String ORDERS = "hashing.services.orders.key.header=X-Key";

  static class Reading {
    @Bean
    HashingSettings settings(ConfigurableEnvironment environment) {
      return SettingsReader.read(environment, false);
    }
  }

  private final StandardEnvironment environment = new StandardEnvironment();
  private final SpringApplicationBuilder application =
      new SpringApplicationBuilder(Reading.class)
          .web(WebApplicationType.NONE)
          .bannerMode(Banner.Mode.OFF)
          .logStartupInfo(false)
          .environment(environment);

  private HashingSettings start(String... properties) {
    try (ConfigurableApplicationContext context = application.properties(properties).run()) {
      return context.getBean(HashingSettings.class);
    }
  }

  private void variables(Map<String, Object> variables) {
    String name = StandardEnvironment.SYSTEM_ENVIRONMENT_PROPERTY_SOURCE_NAME;
    environment
        .getPropertySources()
        .replace(name, new SystemEnvironmentPropertySource(name, variables));
  }

  private static PropertySource<?> unlistable(Map<String, String> values) {
    return new PropertySource<Object>("vault") {
      @Override
      public Object getProperty(String name) {
        return values.get(name);
      }
    };
  }

  @Test
  void aPrefixedVariableSwitchesHashingOff() {
    variables(Map.of("SHOP_HASHING_ENABLED", "false"));
    application.environmentPrefix("shop");
    assertThat(start(ORDERS).of("orders")).isNull();
  }

  @ParameterizedTest
  @ValueSource(strings = {"myshop", "my-shop", "myshop_"})
  void withAPrefixItsVariablesComeFirst(String prefix) {
    variables(
        Map.of(
            "HASHING_ENABLED", "false",
            "MYSHOP_HASHING_ENABLED", "true",
            "BANK_HASHING_ENABLED", "false",
            "MYSHOP_HASHING_SERVICES_USER_SERVICE_KEY_0_COOKIE", "sid"));
    application.environmentPrefix(prefix);
    assertThat(start(ORDERS).names()).containsExactly("orders", "user-service");
  }

  @Test
  void withoutAPrefixAPrefixedVariableIsAnothers() {
    variables(
        Map.of(
            "SHOP_HASHING_ENABLED", "false",
            "HASHING_SERVICES_ORDERS_KEY_0_COOKIE", "sid",
            "HASHING_SERVICES_ORDERS__WARM_UP", "5s",
            "hashing.services.orders.missingKey", "reject"));
    HashingProperties.Service orders = start(ORDERS).of("orders").properties();
    assertThat(orders.key()).map(HashingProperties.Key::cookie).containsExactly("sid");
    assertThat(orders.warmUp()).hasSeconds(5);
    assertThat(orders.missingKey()).isEqualTo(HashingProperties.MissingKey.REJECT);
  }

  @Test
  void aMistakeInAPrefixedVariableNamesIt() {
    variables(Map.of("SHOP_HASHING_SERVICES_ORDERS_STRATGY", "ring"));
    application.environmentPrefix("shop");
    assertThatThrownBy(() -> start(ORDERS))
        .rootCause()
        .hasMessageContainingAll(
            "SHOP_HASHING_SERVICES_ORDERS_STRATGY", "'hashing.services.orders.strategy'");
  }

  @Test
  void aSourceThatCannotListItsNamesSwitchesHashingOff() {
    environment.getPropertySources().addFirst(unlistable(Map.of("hashing.enabled", "false")));
    assertThat(start(ORDERS).of("orders")).isNull();
  }

  @Test
  void aSourceThatCannotListItsNamesKeepsItsRank() {
    variables(Map.of("HASHING_DEFAULTS_EJECTION_FAILURES", "7"));
    environment
        .getPropertySources()
        .addLast(
            unlistable(
                Map.of(
                    "hashing.services[0]", "Carts",
                    "hashing.services[1]", "a.b",
                    "hashing.defaults.key.query", "user",
                    "hashing.defaults.ejection.failures", "9",
                    "hashing.services.carts.warm-up", "1s",
                    "hashing.services[a.b].warm-up", "2s",
                    "hashing.services.orders.key[0].cookie", "a",
                    "hashing.services.orders.key[1].cookie", "b")));
    HashingSettings settings = start(ORDERS);

    HashingProperties.Service orders = settings.of("orders").properties();
    assertThat(orders.key()).map(HashingProperties.Key::cookie).containsExactly("a", "b");
    assertThat(orders.ejection().failures()).isEqualTo(7);
    HashingProperties.Service carts = settings.of("carts").properties();
    assertThat(carts.key()).map(HashingProperties.Key::query).containsExactly("user");
    assertThat(carts.warmUp()).hasSeconds(1);
    assertThat(settings.of("a.b").properties().warmUp()).hasSeconds(2);
  }

  @Test
  void aMistakeInASourceThatCannotListItsNamesNamesIt() {
    environment
        .getPropertySources()
        .addFirst(unlistable(Map.of("hashing.services.orders.warm-up", "60")));
    assertThatThrownBy(() -> start(ORDERS))
        .rootCause()
        .hasMessageContainingAll("hashing.services.orders.warm-up", "vault", "with its unit");
  }

  @ParameterizedTest
  @ValueSource(strings = {"hashing.algorithm", "hashing.key", "hashing.bcrypt.pepper", "hashing"})
  void anApplicationsOwnNameIsAWarningWhileNothingIsHashed(String name, CapturedOutput log) {
    assertThat(start(name + "=s3cret", ORDERS, "hashing.services.orders.enabled=false").names())
        .isEmpty();
    assertThat(log).contains(name + " is not a hashing property").doesNotContain("s3cret");
  }

  @ParameterizedTest
  @ValueSource(strings = {ORDERS, "hashing.all-services=true"})
  void anUnknownNameIsAMistakeOnceAnythingIsHashed(String hashed) {
    assertThatThrownBy(() -> start("hashing.algorithm=x", "hashing.defaults.key.query=q", hashed))
        .rootCause()
        .hasMessageContainingAll("hashing.algorithm", "is not a hashing property");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "hashing.servces",
        "hashing.service.orders",
        "hashing.service.orders.kee.header",
        "hashing.orders.key.header",
        "hashing.allservice"
      })
  void aNearMissIsAMistakeThoughNothingIsHashed(String name) {
    assertThatThrownBy(() -> start(name + "=x"))
        .rootCause()
        .hasMessageContainingAll(name, "Did you mean");
  }
}
