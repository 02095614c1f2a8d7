package dev.hashing.spring.internal.config;

import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.util.unit.DataSize;

/** The checked settings of all services at one moment. */
public final class HashingSettings {

  static final HashingSettings DISABLED = new HashingSettings(List.of(), null, null);

  /**
   * A service that the properties name.
   *
   * @param loose whether only environment variables name it, which cannot spell dashes and dots
   */
  record Listed(String name, boolean loose, ServiceSettings settings) {}

  private final Map<String, Listed> byName = new LinkedHashMap<>();
  private final Map<String, Listed> byLooseName = new HashMap<>();
  private final @Nullable ServiceSettings others;
  private final boolean hashesAny;
  private final boolean readsBodies;
  private final long maxHeldBodies;

  HashingSettings(
      List<Listed> listed, @Nullable ServiceSettings others, @Nullable DataSize maxHeldBodies) {
    for (Listed service : listed) {
      byName.put(Names.lower(service.name()), service);
      if (service.loose()) {
        byLooseName.putIfAbsent(Names.uniform(service.name()), service);
      }
    }
    this.others = others;
    this.hashesAny = hashesAll() || !names().isEmpty();
    this.maxHeldBodies =
        maxHeldBodies == null ? Runtime.getRuntime().maxMemory() / 10 : maxHeldBodies.toBytes();
    this.readsBodies =
        Stream.concat(listed.stream().map(Listed::settings), Stream.ofNullable(others))
            .filter(service -> service.properties().enabled())
            .anyMatch(service -> service.bodyLimit() > 0);
  }

  /** Returns the names of the listed services that are hashed, as they were written. */
  public List<String> names() {
    return byName.values().stream().map(Listed::name).filter(name -> of(name) != null).toList();
  }

  /** Returns whether services that are not listed are hashed too. */
  public boolean hashesAll() {
    return others != null && others.properties().enabled();
  }

  public boolean hashesAny() {
    return hashesAny;
  }

  /** Returns whether any hashed service takes its key from the body. */
  public boolean readsBodies() {
    return readsBodies;
  }

  /** Returns how many bytes of bodies a gateway may hold at once. */
  public long maxHeldBodies() {
    return maxHeldBodies;
  }

  /** Returns the written name of the listed service that this name means, if there is one. */
  public Optional<String> listedName(String service) {
    return Optional.ofNullable(find(service)).map(Listed::name);
  }

  /** Returns the service's settings, or null if it is not hashed. */
  public @Nullable ServiceSettings of(String service) {
    Listed listed = find(service);
    ServiceSettings found = listed == null ? others : listed.settings();
    return found != null && found.properties().enabled() ? found : null;
  }

  private @Nullable Listed find(String service) {
    Listed exact = byName.get(Names.lower(service));
    return exact != null || byLooseName.isEmpty() ? exact : byLooseName.get(Names.uniform(service));
  }
}
