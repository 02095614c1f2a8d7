package dev.hashing.traces;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hashing.spring.KeyOwners;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Collectors;
import org.springframework.boot.Banner;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.context.annotation.ImportCandidates;
import org.springframework.cloud.context.environment.EnvironmentChangeEvent;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.env.MapPropertySource;

/** A running application, which hashes nothing until it is told to. */
record Application(ConfigurableApplicationContext context) implements AutoCloseable {
  static final String INSTANCES = "spring.cloud.discovery.client.simple.instances.";

  static Application withStarter(Map<String, Object> properties, Class<?>... sources) {
    Application application = start(properties, sources);
    assertThat(application.context().getBeanNamesForType(KeyOwners.class)).isNotEmpty();
    return application;
  }

  /** The jar acts only through its auto-configurations, so this leaves them all out. */
  static Application withoutStarter(Map<String, Object> properties, Class<?>... sources) {
    Map<String, Object> all = new HashMap<>(properties);
    all.put(
        "spring.autoconfigure.exclude",
        ImportCandidates.load(AutoConfiguration.class, null).getCandidates().stream()
            .filter(name -> name.startsWith("dev.hashing."))
            .collect(Collectors.joining(",")));
    Application application = start(all, sources);
    assertThat(application.context().getBeanDefinitionNames())
        .noneMatch(name -> name.startsWith("dev.hashing.spring") || name.startsWith("hashing"));
    return application;
  }

  private static Application start(Map<String, Object> properties, Class<?>... sources) {
    return new Application(
        new SpringApplicationBuilder(sources)
            .bannerMode(Banner.Mode.OFF)
            .properties(properties)
            .properties(
                "spring.config.name=none",
                "server.address=127.0.0.1",
                "server.port=0",
                "server.shutdown=immediate",
                "spring.cloud.inetutils.ignored-interfaces=.*",
                "resilience4j.timelimiter.configs.default.timeout-duration=1m",
                "logging.level.root=OFF")
            .run());
  }

  /** Replaces the hashing properties, as a refresh would. */
  void use(Hashing hashing) {
    Map<String, Object> properties = hashing.properties();
    context
        .getEnvironment()
        .getPropertySources()
        .addFirst(new MapPropertySource("hashing", properties));
    context.publishEvent(new EnvironmentChangeEvent(context, properties.keySet()));
  }

  /** Returns how many times a node has been chosen by hashing. */
  double hashedCalls() {
    return bean(MeterRegistry.class).find("hashing.selections").functionCounters().stream()
        .mapToDouble(FunctionCounter::count)
        .sum();
  }

  int port() {
    return context.getEnvironment().getRequiredProperty("local.server.port", Integer.class);
  }

  <T> T bean(Class<T> type) {
    return context.getBean(type);
  }

  @Override
  public void close() {
    context.close();
  }
}
