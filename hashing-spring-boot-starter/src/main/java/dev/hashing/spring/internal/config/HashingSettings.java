package dev.hashing.spring.internal.config;

import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The checked settings of all services at one moment. */
public final class HashingSettings {

  static final HashingSettings DISABLED = new HashingSettings(List.of(), null);

  /**
   * A service that the properties name.
   *
   * @param loose whether only environment variables name it, which cannot spell dashes and dots
   */
  record Listed(String name, boolean loose, ServiceSettings settings) {}

  private final List<Listed> listed;
  private final @Nullable ServiceSettings others;

  HashingSettings(List<Listed> listed, @Nullable ServiceSettings others) {
    this.listed = List.copyOf(listed);
    this.others = others;
  }

  /** Returns the names of the listed services that are hashed, as they were written. */
  public List<String> names() {
    return listed.stream().map(Listed::name).filter(name -> of(name) != null).toList();
  }

  /** Returns whether services that are not listed are hashed too. */
  public boolean hashesAll() {
    return others != null && others.properties().enabled();
  }

  /** Returns the written name of the listed service that this name means, if there is one. */
  public Optional<String> listedName(String service) {
    return find(service).map(Listed::name);
  }

  /** Returns the service's settings, or null if it is not hashed. */
  public @Nullable ServiceSettings of(String service) {
    ServiceSettings found = find(service).map(Listed::settings).orElse(others);
    return found != null && found.properties().enabled() ? found : null;
  }

  private Optional<Listed> find(String service) {
    return listed.stream()
        .filter(known -> known.name().equalsIgnoreCase(service))
        .findFirst()
        .or(
            () ->
                listed.stream()
                    .filter(
                        known ->
                            known.loose()
                                && Names.uniform(known.name()).equals(Names.uniform(service)))
                    .findFirst());
  }
}
