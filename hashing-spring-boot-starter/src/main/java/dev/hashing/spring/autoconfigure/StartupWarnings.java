package dev.hashing.spring.autoconfigure;

import static java.util.Objects.requireNonNull;

import dev.hashing.spring.internal.client.HealthChecks;
import dev.hashing.spring.internal.client.LiveSettings;
import dev.hashing.spring.internal.config.HashingSettings;
import dev.hashing.spring.internal.config.Names;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.context.ApplicationContext;
import org.springframework.core.env.Environment;

/** Warns of settings that are valid, but that the rest of the application defeats. */
final class StartupWarnings implements SmartInitializingSingleton {

  private static final Log LOG = LogFactory.getLog(StartupWarnings.class);

  private final LiveSettings settings;
  private final HealthChecks healthChecks;
  private final ApplicationContext context;

  StartupWarnings(LiveSettings settings, HealthChecks healthChecks, ApplicationContext context) {
    this.settings = settings;
    this.healthChecks = healthChecks;
    this.context = context;
  }

  @Override
  public void afterSingletonsInstantiated() {
    HashingSettings current = settings.current();
    current.names().forEach(name -> check(name, current));
    if (current.hashesAll()) {
      check("*", current);
    }
  }

  private void check(String service, HashingSettings current) {
    Environment environment = context.getEnvironment();
    String shared = environment.getProperty("spring.cloud.loadbalancer.configurations", "default");
    if (environment
        .getProperty("spring.cloud.loadbalancer.clients." + service + ".configurations", shared)
        .equalsIgnoreCase("health-check")) {
      healthChecks.warn(service);
    }
    boolean gateway = context.containsBean(CallScopeConfiguration.GATEWAY_FILTER);
    if (!gateway
        && requireNonNull(current.of(service)).properties().key().stream()
            .anyMatch(key -> key.clientAddress() || key.pathVariable() != null)) {
      LOG.warn(
          Names.printable(
              "Service '"
                  + service
                  + "' takes its key from client-address or path-variable, which only a gateway has"));
    }
  }
}
