package dev.hashing.spring.internal.config;

import dev.hashing.Strategy;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The checked settings of one service. A refresh that does not change them keeps this object. */
public final class ServiceSettings {

  /**
   * One entry of {@code key}.
   *
   * @param source the property that names its source, such as {@code header}
   * @param value the text of that property, or nothing if it is a flag
   * @param bodyLimit the size of the largest body that it reads, or 0 if it reads none
   * @param token where a claim's token is, if the entry says
   */
  public record KeyEntry(
      String source,
      String value,
      int bodyLimit,
      HashingProperties.Key options,
      @Nullable KeyEntry token) {}

  private final HashingProperties.Service properties;
  private final List<KeyEntry> keys;
  private final int bodyLimit;
  private final boolean createsCookie;
  private final boolean readsClientAddress;
  private final Strategy strategy;
  private final NodeIdSource nodeIds;
  private final Map<String, Double> weights;
  private final boolean hasResolver;

  ServiceSettings(
      HashingProperties.Service properties,
      List<KeyEntry> keys,
      Strategy strategy,
      NodeIdSource nodeIds,
      Map<String, Double> weights,
      boolean hasResolver) {
    this.hasResolver = hasResolver;
    this.properties = properties;
    this.keys = List.copyOf(keys);
    this.bodyLimit = keys.stream().mapToInt(KeyEntry::bodyLimit).max().orElse(0);
    this.createsCookie = keys.stream().anyMatch(key -> key.options().create());
    this.readsClientAddress = keys.stream().anyMatch(key -> key.options().clientAddress());
    this.strategy = strategy;
    this.nodeIds = nodeIds;
    this.weights = Collections.unmodifiableMap(weights);
  }

  public HashingProperties.Service properties() {
    return properties;
  }

  public List<KeyEntry> keys() {
    return keys;
  }

  /** Returns the size of the largest body that a source reads, or 0 if none reads any. */
  public int bodyLimit() {
    return bodyLimit;
  }

  public boolean createsCookie() {
    return createsCookie;
  }

  /** Returns the name of the pin's cookie, or null if the service pins nobody. */
  public @Nullable String pinCookie() {
    HashingProperties.Pin pin = properties.pin();
    return pin == null ? null : pin.cookie();
  }

  public boolean readsClientAddress() {
    return readsClientAddress;
  }

  /** Returns how many hot keys are shown, which is 0 if none are counted. */
  public int hotKeys() {
    return Objects.requireNonNullElse(properties.hotKeys(), 0);
  }

  /** Returns whether the application has a bean that finds keys. */
  public boolean hasResolver() {
    return hasResolver;
  }

  /** Returns the id of the node that this process is, if the properties say. */
  public @Nullable String self() {
    return properties.self() == null ? null : nodeIds.normalise(properties.self());
  }

  public Strategy strategy() {
    return strategy;
  }

  public NodeIdSource nodeIds() {
    return nodeIds;
  }

  /** Returns the configured weights by node id. */
  public Map<String, Double> weights() {
    return weights;
  }

  /**
   * Returns the redispatch in force. Whoever turns ejection off wants keys to stay where they are.
   */
  public HashingProperties.Redispatch redispatch() {
    HashingProperties.Redispatch given = properties.redispatch();
    if (given != null) {
      return given;
    }
    return properties.ejection().enabled()
        ? HashingProperties.Redispatch.SAFE
        : HashingProperties.Redispatch.NEVER;
  }

  /** Returns the decoding in force. Other systems hash a header as it is, so their layouts do. */
  public HashingProperties.PercentDecoding percentDecoding() {
    HashingProperties.PercentDecoding given = properties.percentDecoding();
    if (given != null) {
      return given;
    }
    return properties.strategy().isNative()
        ? HashingProperties.PercentDecoding.ALL
        : HashingProperties.PercentDecoding.URL;
  }
}
