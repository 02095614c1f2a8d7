package dev.hashing.spring.internal.service;

import dev.hashing.spring.internal.config.HashingProperties;
import dev.hashing.spring.internal.config.Names;
import dev.hashing.spring.internal.config.ServiceSettings;
import dev.hashing.spring.internal.membership.InstanceSource;
import dev.hashing.spring.internal.membership.Membership;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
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
import org.springframework.core.convert.ConversionException;
import org.springframework.util.ClassUtils;

/**
 * Finds what defeats hashing in the rest of an application, though every hashing property is valid.
 * Each finding names the property to change, goes to the log once, and stays in the endpoint.
 */
final class SetUpChecks implements SmartInitializingSingleton {
  private static final Log LOG = LogFactory.getLog(SetUpChecks.class);
  private static final String BALANCER = "spring.cloud.loadbalancer.";
  private static final String KUBERNETES_MODE = "spring.cloud.kubernetes.loadbalancer.mode";
  private static final String KUBERNETES_BALANCER =
      "org.springframework.cloud.kubernetes.commons.loadbalancer.";
  private static final List<String> POD_METADATA =
      List.of(
          "spring.cloud.kubernetes.discovery.metadata.add-pod-labels",
          "spring.cloud.kubernetes.discovery.metadata.add-pod-annotations");
  private static final String NACOS_ENABLED = BALANCER + "nacos.enabled";
  private static final String NACOS_BALANCER = "com.alibaba.cloud.nacos.loadbalancer.";
  private static final String CONSUL_PASSING = "spring.cloud.consul.discovery.query-passing";
  private static final List<String> CONSUL_CLIENTS =
      List.of(
          "org.springframework.cloud.consul.discovery.ConsulDiscoveryClient",
          "org.springframework.cloud.consul.discovery.reactive.ConsulReactiveDiscoveryClient");
  private static final List<String> GATEWAYS =
      List.of(
          "org.springframework.cloud.gateway.filter.GlobalFilter",
          "org.springframework.cloud.gateway.server.mvc.handler.ProxyExchange");

  /**
   * A hashed service to check.
   *
   * @param source null before its first use, when only the properties can tell
   * @param membership null before its first list
   */
  private record Subject(
      String name,
      ServiceSettings settings,
      @Nullable InstanceSource source,
      @Nullable Membership membership) {}

  /** Runs the check that depends on the instances whenever those change. */
  record OnChange(Supplier<SetUpChecks> checks) implements HashedServices.Observer {
    @Override
    public void changed(HashedService service, Membership membership) {
      SetUpChecks all = checks.get();
      all.report(
          new Subject(service.name(), membership.settings(), null, membership),
          List.of(all::podMetadata, all::closedZone));
    }

    @Override
    public void opened(HashedService service) {}

    @Override
    public void closed(HashedService service) {}
  }

  /** Returns what to say after the service's name, or null if all is well. */
  private interface Check {
    @Nullable String of(Subject service);
  }

  private final List<Check> checks =
      List.of(
          this::partialLists,
          this::sameInstance,
          this::subset,
          this::gatewayKeys,
          this::gatewaySettings,
          this::preferredShards,
          this::closedZone,
          this::kubernetesServiceMode,
          this::podMetadata,
          this::nacosBalancer,
          this::consulFailingInstances);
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
    HashedService used = services.find(Names.lower(name));
    Membership membership = used == null ? null : used.tracker().current();
    return report(new Subject(name, settings, source, membership), checks);
  }

  /** Logs that a service which should be hashed has another balancer, and why if that is known. */
  void ownBalancer(String name, Class<?> balancer) {
    if (balancer.getName().startsWith(NACOS_BALANCER) && isOn(NACOS_ENABLED)) {
      run(name, null);
    } else if (services.settings().of(name) != null) {
      LOG.warn(
          Names.printable(
              "Service '"
                  + name
                  + "' is not hashed: it has its own balancer, "
                  + balancer.getName()));
    }
  }

  private List<String> report(Subject service, List<Check> chosen) {
    List<String> warnings =
        chosen.stream()
            .flatMap(check -> Stream.ofNullable(check.of(service)))
            .map(finding -> "Service '" + Names.lower(service.name()) + "' " + finding)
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
    return service.settings().properties().key().stream().anyMatch(key -> key.needsGateway())
            && !hasGateway()
        ? "takes its key from client-address, path-variable, body or a created cookie, which only a gateway has"
        : null;
  }

  private @Nullable String preferredShards(Subject service) {
    HashingProperties.Service properties = service.settings().properties();
    return properties.prefer() != null && Objects.equals(properties.maxNodesPerKey(), 1)
        ? "has both prefer and max-nodes-per-key: 1, so a key goes to its first preferred node, which"
            + " may not own it. Remove prefer, unless the preferred nodes hold every key"
        : null;
  }

  private @Nullable String closedZone(Subject service) {
    Membership fleet = service.membership();
    Integer most = service.settings().properties().maxNodesPerKey();
    return fleet != null
            && fleet.prefersSome()
            && most != null
            && most > 1
            && most <= fleet.inUse().size()
        ? "has no more max-nodes-per-key than preferred nodes, so its keys cannot leave those when"
            + " all of them fail. Raise it above their number, or remove it"
        : null;
  }

  private @Nullable String gatewaySettings(Subject service) {
    HashingProperties.Service settings = service.settings().properties();
    return (settings.pin() != null
                || settings.closeMoved() != null
                || settings.nodeHeader() != null)
            && !hasGateway()
        ? "has pin, close-moved or node-header, which only a gateway applies"
        : null;
  }

  private boolean hasGateway() {
    return GATEWAYS.stream().anyMatch(type -> ClassUtils.isPresent(type, context.getClassLoader()));
  }

  private @Nullable String kubernetesServiceMode(Subject service) {
    InstanceSource source = service.source();
    Class<?> supplier = load(KUBERNETES_BALANCER + "KubernetesServicesListSupplier");
    boolean on =
        source != null
            ? supplier != null && source.has(supplier.asSubclass(ServiceInstanceListSupplier.class))
            : "service".equalsIgnoreCase(context.getEnvironment().getProperty(KUBERNETES_MODE))
                && hasBean(KUBERNETES_BALANCER + "KubernetesLoadBalancerProperties");
    return on
        ? "is offered its Kubernetes Service in place of the pods, so one node takes every key. Set "
            + KUBERNETES_MODE
            + "=POD"
        : null;
  }

  private @Nullable String podMetadata(Subject service) {
    Membership membership = service.membership();
    if (membership == null) {
      return null;
    }
    List<String> missing = metadataNames(service).filter(membership::podsLack).toList();
    List<String> off = POD_METADATA.stream().filter(property -> !isOn(property)).toList();
    return missing.isEmpty() || off.isEmpty()
        ? null
        : "needs the pod label or annotation '"
            + String.join("' and '", missing)
            + "', which no pod shows. Set "
            + String.join("=true and ", off)
            + "=true";
  }

  /** Returns the metadata entries that the user has asked for by name. */
  private Stream<String> metadataNames(Subject service) {
    HashingProperties.Prefer prefer = service.settings().properties().prefer();
    return Stream.of(
            service.settings().nodeIds().metadata(),
            prefer == null ? null : prefer.metadata(),
            namesItsWeight(service) ? service.settings().properties().weightMetadata() : null)
        .filter(Objects::nonNull)
        .distinct();
  }

  /** The settings cannot tell the default name from the same name written out. */
  private boolean namesItsWeight(Subject service) {
    return !service.settings().properties().weightMetadata().equals("weight")
        || Stream.of("defaults", "services." + service.name())
            .map(scope -> "hashing." + scope + ".weight-metadata")
            .anyMatch(context.getEnvironment()::containsProperty);
  }

  private @Nullable String nacosBalancer(Subject service) {
    return service.source() == null
            && isOn(NACOS_ENABLED)
            && hasBean(NACOS_BALANCER + "LoadBalancerNacosAutoConfiguration")
        ? "is not hashed: Nacos's balancer takes its place. Set "
            + NACOS_ENABLED
            + "=false, and use prefer with the metadata nacos.cluster to stay in a cluster"
        : null;
  }

  private @Nullable String consulFailingInstances(Subject service) {
    return CONSUL_CLIENTS.stream().anyMatch(this::hasBean) && !isOn(CONSUL_PASSING)
        ? "is offered Consul's failing instances too, so a node in maintenance keeps its keys. Set "
            + CONSUL_PASSING
            + "=true"
        : null;
  }

  private boolean isOn(String property) {
    try {
      return context.getEnvironment().getProperty(property, Boolean.class, false);
    } catch (ConversionException notAFlag) { // which is for the property's owner to refuse
      return false;
    }
  }

  private boolean hasBean(String className) {
    Class<?> type = load(className);
    return type != null && context.getBeanNamesForType(type, false, false).length > 0;
  }

  private @Nullable Class<?> load(String className) {
    try {
      return ClassUtils.forName(className, context.getClassLoader());
    } catch (ClassNotFoundException | LinkageError absent) {
      return null;
    }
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
