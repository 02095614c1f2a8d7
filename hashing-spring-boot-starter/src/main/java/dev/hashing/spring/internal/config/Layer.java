package dev.hashing.spring.internal.config;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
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

  private record Place(Schema.Setting setting, int index) {}

  /** By setting. A list counts as one: as everywhere in Boot, it comes whole from one source. */
  private final Map<String, Map<Place, Entry>> settings = new LinkedHashMap<>();

  /** What is at and under each path, made when first asked for, since every check asks. */
  private final Map<String, List<Entry>> under = new HashMap<>();

  private Map<Place, Entry> entries(Schema.Setting setting) {
    return settings.computeIfAbsent(
        setting.pattern().replaceAll("\\[.*", ""), name -> new LinkedHashMap<>());
  }

  /** Returns whether a source of higher precedence has already decided this setting. */
  boolean overrides(Schema.Setting setting, Written written) {
    return entries(setting).values().stream()
        .limit(1)
        .anyMatch(entry -> entry.written().source() != written.source());
  }

  /** Sets a value, and returns the property that had already set it to something else, if any. */
  Optional<Written> put(Entry entry) {
    under.clear();
    Entry earlier =
        entries(entry.setting()).putIfAbsent(new Place(entry.setting(), entry.index()), entry);
    return earlier == null || Objects.equals(earlier.value(), entry.value())
        ? Optional.empty()
        : Optional.of(earlier.written());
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
    if (under.isEmpty()) {
      byPath().forEach(this::fileUnderItsPaths);
    }
    return under.getOrDefault(path, List.of());
  }

  private void fileUnderItsPaths(String path, Entry entry) {
    for (int end = 1; end <= path.length(); end++) {
      if (end == path.length() || path.charAt(end) == '.' || path.charAt(end) == '[') {
        under.computeIfAbsent(path.substring(0, end), group -> new ArrayList<>()).add(entry);
      }
    }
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
    for (Map<Place, Entry> setting : settings.values()) {
      Collection<Entry> entries = setting.values();
      List<Integer> indexes =
          entries.stream()
              .filter(entry -> entry.setting().type() != List.class)
              .map(Entry::index)
              .distinct()
              .sorted()
              .toList();
      for (Entry entry : entries) {
        byPath.put(entry.setting().path(Collections.binarySearch(indexes, entry.index())), entry);
      }
    }
    return byPath;
  }
}
