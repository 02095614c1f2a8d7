package dev.hashing.spring.internal.config;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.source.MapConfigurationPropertySource;

/** The settings that are written for one service, or for the defaults, under canonical names. */
final class Layer {

  /** A setting's value, null if it was left empty, and the property that gave it. */
  record Entry(Schema.Setting setting, int index, @Nullable Object value, Written written) {}

  /** By setting. A list counts as one: as everywhere in Boot, it comes whole from one source. */
  private final Map<String, List<Entry>> settings = new LinkedHashMap<>();

  private List<Entry> entries(Schema.Setting setting) {
    return settings.computeIfAbsent(
        setting.pattern().replaceAll("\\[.*", ""), name -> new ArrayList<>());
  }

  /** Returns whether a source of higher precedence has already decided this setting. */
  boolean overrides(Schema.Setting setting, Written written) {
    return entries(setting).stream()
        .anyMatch(entry -> entry.written().source() != written.source());
  }

  /** Sets a value, and returns the property that had already set it to something else, if any. */
  Optional<Written> put(Entry entry) {
    List<Entry> entries = entries(entry.setting());
    for (Entry earlier : entries) {
      if (earlier.setting().equals(entry.setting()) && earlier.index() == entry.index()) {
        boolean same = Objects.equals(earlier.value(), entry.value());
        return same ? Optional.empty() : Optional.of(earlier.written());
      }
    }
    entries.add(entry);
    return Optional.empty();
  }

  /** Returns these settings, and those of the defaults where this layer is silent. */
  Layer over(Layer defaults) {
    Layer merged = new Layer();
    merged.settings.putAll(defaults.settings);
    merged.settings.putAll(settings);
    return merged;
  }

  /** Returns what is set at this path and under it. */
  List<Entry> under(String path) {
    return byPath().entrySet().stream()
        .filter(
            entry ->
                (entry.getKey() + ".").startsWith(path + ".")
                    || entry.getKey().startsWith(path + "["))
        .map(Map.Entry::getValue)
        .toList();
  }

  boolean hasValue(String path) {
    return under(path).stream().anyMatch(entry -> entry.value() != null);
  }

  HashingProperties.Service bind() {
    MapConfigurationPropertySource source = new MapConfigurationPropertySource();
    byPath()
        .forEach(
            (path, entry) -> {
              if (entry.value() != null) {
                source.put("service." + path, entry.value());
              }
            });
    return new Binder(source).bindOrCreate("service", HashingProperties.Service.class);
  }

  /** Numbers each list's elements from 0, so that a gap in the indexes loses nothing. */
  private Map<String, Entry> byPath() {
    Map<String, Entry> byPath = new LinkedHashMap<>();
    for (List<Entry> entries : settings.values()) {
      List<Integer> indexes =
          entries.stream()
              .filter(entry -> entry.setting().type() != List.class)
              .map(Entry::index)
              .distinct()
              .sorted()
              .toList();
      entries.forEach(
          entry -> byPath.put(entry.setting().path(indexes.indexOf(entry.index())), entry));
    }
    return byPath;
  }
}
