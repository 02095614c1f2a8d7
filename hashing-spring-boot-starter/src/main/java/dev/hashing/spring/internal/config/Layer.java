package dev.hashing.spring.internal.config;

import static java.util.Objects.requireNonNull;

import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.source.MapConfigurationPropertySource;

/** The settings that are written for one service, or for the defaults, under canonical names. */
final class Layer {

  /** A setting's value, null if it was left empty, and the property that gave it. */
  private record Entry(@Nullable Object value, Written written) {}

  private static final Pattern ELEMENT = Pattern.compile("(key|nodes)(?:\\[([0-9]+)](.*))?");

  private final Map<String, Entry> settings = new LinkedHashMap<>();

  /** For each list, the entries of its elements by index, and then by the rest of the name. */
  private final Map<String, TreeMap<Integer, Map<String, Entry>>> lists = new HashMap<>();

  /** As everywhere in Boot, a list comes whole from the first source that mentions it. */
  private final Map<String, Integer> listSources = new HashMap<>();

  /** Returns whether a source of higher precedence has already decided this setting. */
  boolean overrides(String path, Written written) {
    Matcher element = ELEMENT.matcher(path);
    return element.matches()
        ? listSources.getOrDefault(element.group(1), written.source()) != written.source()
        : settings.containsKey(path)
            && requireNonNull(settings.get(path)).written().source() != written.source();
  }

  /** Sets a value, and returns the property that had already set it to something else, if any. */
  Optional<Written> put(String path, @Nullable Object value, Written written) {
    Entry entry = new Entry(value, written);
    Entry earlier = null;
    Matcher element = ELEMENT.matcher(path);
    if (element.matches()) {
      listSources.put(element.group(1), written.source());
      var list = lists.computeIfAbsent(element.group(1), name -> new TreeMap<>());
      if (element.group(2) != null) {
        earlier =
            list.computeIfAbsent(Integer.valueOf(element.group(2)), index -> new LinkedHashMap<>())
                .putIfAbsent(element.group(3), entry);
      }
    } else {
      earlier = settings.putIfAbsent(path, entry);
    }
    return earlier == null || Objects.equals(earlier.value(), value)
        ? Optional.empty()
        : Optional.of(earlier.written());
  }

  /** Returns these settings, and those of the defaults where this layer is silent. */
  Layer over(Layer defaults) {
    Layer merged = new Layer();
    for (Layer layer : List.of(defaults, this)) {
      merged.settings.putAll(layer.settings);
      merged.lists.putAll(layer.lists);
    }
    return merged;
  }

  /** Returns the property that set this path, or the first that set something under it. */
  Optional<Written> source(String path) {
    return under(path).map(Entry::written).findFirst();
  }

  /** Returns whether no value is set at this path or under it. */
  boolean isEmpty(String path) {
    return under(path).allMatch(entry -> entry.value() == null);
  }

  private Stream<Entry> under(String path) {
    return flat().entrySet().stream()
        .filter(entry -> entry.getKey().equals(path) || entry.getKey().startsWith(path + "."))
        .map(Map.Entry::getValue);
  }

  /** Returns how many elements were written for a list, those with nothing but empty values too. */
  int size(String list) {
    return lists.getOrDefault(list, new TreeMap<>()).size();
  }

  HashingProperties.Service bind() {
    MapConfigurationPropertySource source = new MapConfigurationPropertySource();
    flat()
        .forEach(
            (path, entry) -> {
              if (entry.value() != null) {
                source.put("service." + path, entry.value());
              }
            });
    return new Binder(source).bindOrCreate("service", HashingProperties.Service.class);
  }

  /** Numbers each list's elements from 0, so that a gap in the indexes loses nothing. */
  private Map<String, Entry> flat() {
    Map<String, Entry> flat = new LinkedHashMap<>(settings);
    lists.forEach(
        (name, elements) -> {
          int index = 0;
          for (Map<String, Entry> element : elements.values()) {
            String prefix = name + "[" + index++ + "]";
            element.forEach((rest, entry) -> flat.put(prefix + rest, entry));
          }
        });
    return flat;
  }
}
