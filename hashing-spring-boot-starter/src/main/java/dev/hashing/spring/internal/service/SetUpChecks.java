package dev.hashing.spring.internal.service;

import dev.hashing.spring.internal.config.Names;
import dev.hashing.spring.internal.config.ServiceSettings;
import dev.hashing.spring.internal.membership.InstanceSource;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.cloud.client.loadbalancer.LoadBalancerProperties;
import org.springframework.cloud.loadbalancer.core.HealthCheckServiceInstanceListSupplier;
import org.springframework.cloud.loadbalancer.core.SameInstancePreferenceServiceInstanceListSupplier;
import org.springframework.cloud.loadbalancer.core.ServiceInstanceListSupplier;
import org.springframework.cloud.loadbalancer.core.SubsetServiceInstanceListSupplier;
import org.springframework.cloud.loadbalancer.support.LoadBalancerClientFactory;
import org.springframework.context.ApplicationContext;
import org.springframework.util.ClassUtils;

/**
 * Finds what defeats hashing in the rest of an application, though every hashing property is valid.
 * Each finding names the property to change, goes to the log once, and stays in the endpoint.
 */
final class SetUpChecks implements SmartInitializingSingleton {
  private static final Log LOG = LogFactory.getLog(SetUpChecks.class);
  private static final String BALANCER = "spring.cloud.loadbalancer.";
  private static final List<String> GATEWAYS =
      List.of(
          "org.springframework.cloud.gateway.filter.GlobalFilter",
          "org.springframework.cloud.gateway.server.mvc.handler.ProxyExchange");

  /**
   * A hashed service to check.
   *
   * @param source null before its first use, when only the properties can tell
   */
  private record Subject(String name, ServiceSettings settings, @Nullable InstanceSource source) {}

  /** Returns what to say after the service's name, or null if all is well. */
  private interface Check {
    @Nullable String of(Subject service);
  }

  private final List<Check> checks =
      List.of(this::partialLists, this::sameInstance, this::subset, this::gatewayKeys);
  private final HashedServices services;
  private final LoadBalancerClientFactory factory;
  private final ApplicationContext context;
  private final Set<String> logged = ConcurrentHashMap.newKeySet();

  SetUpChecks(
      HashedServices services, LoadBalancerClientFactory factory, ApplicationContext context) {
    this.services = services;
    this.factory = factory;
    this.context = context;
  }

  @Override
  public void afterSingletonsInstantiated() {
    services.settings().names().forEach(name -> run(name, null));
    if (services.settings().hashesAll()) {
      run("*", null);
    }
  }

  /** Returns the warnings for a service, and logs those that are new. */
  List<String> run(String name, @Nullable InstanceSource source) {
    ServiceSettings settings = services.settings().of(name);
    if (settings == null) {
      return List.of();
    }
    List<String> warnings =
        checks.stream()
            .flatMap(check -> Stream.ofNullable(check.of(new Subject(name, settings, source))))
            .map(finding -> "Service '" + Names.lower(name) + "' " + finding)
            .toList();
    warnings.stream().filter(logged::add).map(Names::printable).forEach(LOG::warn);
    return warnings;
  }

  private @Nullable String partialLists(Subject service) {
    LoadBalancerProperties properties = factory.getProperties(service.name());
    return uses(service, HealthCheckServiceInstanceListSupplier.class, "health-check")
            && properties != null
            && properties.getHealthCheck().isUpdateResultsList()
        ? "has health checks that publish partial lists, which remaps its keys on every cycle. Set "
            + BALANCER
            + "health-check.update-results-list=false"
        : null;
  }

  private @Nullable String sameInstance(Subject service) {
    String value = "same-instance-preference";
    return uses(service, SameInstancePreferenceServiceInstanceListSupplier.class, value)
        ? "is offered only the instance that it used last, so every key goes to one node. "
            + remove(service, value, "withSameInstancePreference()")
        : null;
  }

  private @Nullable String subset(Subject service) {
    return uses(service, SubsetServiceInstanceListSupplier.class, "subset")
        ? "is offered a subset of its instances, so clients disagree about where keys live. "
            + remove(service, "subset", "withSubset()")
        : null;
  }

  private @Nullable String gatewayKeys(Subject service) {
    return service.settings().properties().key().stream()
                .anyMatch(key -> key.clientAddress() || key.pathVariable() != null)
            && GATEWAYS.stream()
                .noneMatch(type -> ClassUtils.isPresent(type, context.getClassLoader()))
        ? "takes its key from client-address or path-variable, which only a gateway has"
        : null;
  }

  private boolean uses(
      Subject service, Class<? extends ServiceInstanceListSupplier> supplier, String value) {
    return service.source() != null
        ? service.source().has(supplier)
        : value.equalsIgnoreCase(context.getEnvironment().getProperty(configurations(service)));
  }

  private String remove(Subject service, String value, String call) {
    return "Remove "
        + configurations(service)
        + "="
        + value
        + ", or "
        + call
        + " from its supplier";
  }

  /** Returns the property that picks the service's supplier. */
  private String configurations(Subject service) {
    String own = BALANCER + "clients." + service.name() + ".configurations";
    return context.getEnvironment().containsProperty(own) ? own : BALANCER + "configurations";
  }
}
