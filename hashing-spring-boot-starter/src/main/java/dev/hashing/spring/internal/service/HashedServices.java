package dev.hashing.spring.internal.service;

import dev.hashing.spring.internal.config.HashingSettings;
import dev.hashing.spring.internal.config.InvalidSettingsException;
import dev.hashing.spring.internal.config.ServiceSettings;
import dev.hashing.spring.internal.membership.InstanceSource;
import dev.hashing.spring.internal.membership.Membership;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.cloud.context.environment.EnvironmentChangeEvent;
import org.springframework.context.ApplicationListener;

/**
 * The services that are being hashed, by name in lower case, under the last good settings. Those
 * are read at start-up, and afresh whenever the environment changes. A service appears at its first
 * use.
 */
public final class HashedServices
    implements ApplicationListener<EnvironmentChangeEvent>, DisposableBean {
  private static final Log LOG = LogFactory.getLog(HashedServices.class);

  /** Follows the services, for metrics and checks. */
  public interface Observer {
    /** Called when a service is first hashed. */
    void opened(HashedService service);

    /** Called with each new membership of a service, possibly after it has closed. */
    void changed(HashedService service, Membership membership);

    /** Called when a service is no longer hashed. */
    void closed(HashedService service);
  }

  private final Supplier<HashingSettings> reader;
  private final Surroundings surroundings;
  private volatile HashingSettings settings;
  private volatile @Nullable String error;

  /** Written under this object's lock. */
  private final Map<String, HashedService> services = new ConcurrentHashMap<>();

  /** Reads the settings, and throws if they are invalid. */
  HashedServices(Supplier<HashingSettings> reader, Surroundings surroundings) {
    this.reader = reader;
    this.surroundings = surroundings;
    this.settings = reader.get();
  }

  public HashingSettings settings() {
    return settings;
  }

  /** Returns why the last change of settings was refused, or null if it was not. */
  public @Nullable String error() {
    return error;
  }

  /** Returns the service if it is hashed and has been used. */
  public @Nullable HashedService find(String name) {
    return services.get(name);
  }

  /** Returns the service if it is hashed. */
  public @Nullable HashedService open(String name, Supplier<InstanceSource> source) {
    HashedService known = services.get(name);
    // The source is got outside the lock, since that may create beans.
    return known != null || settings.of(name) == null ? known : create(name, source.get());
  }

  private synchronized @Nullable HashedService create(String name, InstanceSource source) {
    ServiceSettings found = settings.of(name);
    if (found != null && !services.containsKey(name)) {
      HashedService service = new HashedService(name, found, source, surroundings);
      surroundings.tell(observer -> observer.opened(service));
      services.put(name, service);
    }
    return services.get(name);
  }

  /** Has the services in use ask discovery again, in the background. */
  void registryChanged() {
    services.values().forEach(service -> service.tracker().registryChanged());
  }

  @Override
  public void destroy() {
    services.values().forEach(service -> service.tracker().close());
    services.values().forEach(service -> service.connections().stop());
  }

  @Override
  public synchronized void onApplicationEvent(EnvironmentChangeEvent event) {
    try {
      settings = reader.get();
      error = null;
    } catch (InvalidSettingsException e) {
      error = e.getMessage();
      LOG.error(
          "The changed hashing properties are refused, and the last good ones stay: " + error);
    }
    for (HashedService service : List.copyOf(services.values())) {
      ServiceSettings next = settings.of(service.name());
      if (next == null) {
        services.remove(service.name());
        service.connections().stop();
        surroundings.tell(observer -> observer.closed(service));
      } else if (!next.properties().equals(service.settings().properties())) {
        service.use(next);
      }
    }
  }
}
