package dev.hashing.spring.internal.client;

import dev.hashing.spring.internal.config.Names;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.springframework.cloud.client.loadbalancer.LoadBalancerProperties;
import org.springframework.cloud.loadbalancer.support.LoadBalancerClientFactory;

/** Spring's health-check supplier, by default, publishes each node as it answers. */
public final class HealthChecks {

  private static final Log LOG = LogFactory.getLog(HealthChecks.class);

  private final LoadBalancerClientFactory factory;
  private final Set<String> warned = ConcurrentHashMap.newKeySet();

  public HealthChecks(LoadBalancerClientFactory factory) {
    this.factory = factory;
  }

  /** Logs the {@link #warning} for a hashed service that checks health, once. */
  public void warn(String service) {
    warning(factory, service)
        .filter(text -> warned.add(Names.lower(service)))
        .ifPresent(text -> LOG.warn(Names.printable(text)));
  }

  /** Returns what to tell the user of a service that checks health, unless all is well. */
  static Optional<String> warning(LoadBalancerClientFactory factory, String service) {
    LoadBalancerProperties properties = factory.getProperties(service);
    if (properties == null || !properties.getHealthCheck().isUpdateResultsList()) {
      return Optional.empty();
    }
    return Optional.of(
        "Health checks of service '"
            + service
            + "' publish partial lists, which remaps its keys on every cycle. Set"
            + " spring.cloud.loadbalancer.health-check.update-results-list=false");
  }
}
