package dev.hashing.sample;

import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.context.environment.EnvironmentChangeEvent;
import org.springframework.context.ApplicationEventPublisher;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.MapPropertySource;
import org.springframework.stereotype.Component;

/**
 * Changes the hashing properties of the running application, as a config server's refresh would.
 */
@Component
class Overrides {

  private final Map<String, Object> values = new ConcurrentHashMap<>();
  private final ApplicationEventPublisher events;

  Overrides(ConfigurableEnvironment environment, ApplicationEventPublisher events) {
    this.events = events;
    environment.getPropertySources().addFirst(new MapPropertySource("live page", values));
  }

  /** Sets one of the service's settings, or with null takes the override away. */
  void set(String setting, @Nullable String value) {
    String name = "hashing.services." + Profiles.HASHED + "." + setting;
    values.compute(name, (unused, old) -> value);
    events.publishEvent(new EnvironmentChangeEvent(Set.of(name)));
  }
}
