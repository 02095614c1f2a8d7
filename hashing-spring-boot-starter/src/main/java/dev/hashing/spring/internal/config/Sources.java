package dev.hashing.spring.internal.config;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.source.ConfigurationProperty;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.boot.context.properties.source.ConfigurationPropertySource;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.origin.PropertySourceOrigin;
import org.springframework.core.env.CompositePropertySource;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.util.ObjectUtils;
import org.springframework.util.StringUtils;

/** Finds the properties under {@code hashing} in Boot's property sources. */
final class Sources {

  private static final Log LOG = LogFactory.getLog(Sources.class);
  private static final String UTF_16_PREFIX = String.join("\0", "hashing.".split("", -1));

  /** A byte-order mark, as it reaches the first name of a .properties file in either encoding. */
  private static final Pattern MARK = Pattern.compile("^(\uFEFF|\u00EF\u00BB\u00BF)");

  private static final Pattern PART = Pattern.compile("(?<=\\[)[^]]*(?=])|[^.\\[\\]]+");

  private final List<Written> found = new ArrayList<>();
  private int rank;

  private Sources() {}

  /**
   * Returns the properties, the highest precedence first.
   *
   * @param services whose settings to ask for, where a source cannot list its names
   */
  static List<Written> read(ConfigurableEnvironment environment, Collection<String> services) {
    Sources sources = new Sources();
    for (ConfigurationPropertySource source :
        ConfigurationPropertySources.from(leaves(environment))) {
      if (source.getUnderlyingSource() instanceof EnumerablePropertySource<?> listable) {
        sources.list(listable, source);
      } else {
        sources.ask(source, services);
      }
      sources.rank++;
    }
    return sources.found;
  }

  private static List<PropertySource<?>> leaves(ConfigurableEnvironment environment) {
    return environment.getPropertySources().stream().flatMap(Sources::leaves).toList();
  }

  private static Stream<PropertySource<?>> leaves(PropertySource<?> source) {
    return source instanceof CompositePropertySource composite
        ? composite.getPropertySources().stream().flatMap(Sources::leaves)
        : Stream.of(source);
  }

  /** Boot reads a .properties file in UTF-16 byte by byte, and so finds none of its names. */
  static void warnOfUtf16(ConfigurableEnvironment environment) {
    for (PropertySource<?> source : leaves(environment)) {
      if (source instanceof EnumerablePropertySource<?> listable
          && Stream.of(listable.getPropertyNames())
              .anyMatch(name -> name.contains(UTF_16_PREFIX))) {
        LOG.warn(
            Names.printable(
                source.getName()
                    + " is in UTF-16, so its hashing properties are not read. Save it as UTF-8"));
      }
    }
  }

  /** Takes the names as written: to Boot, {@code a-b} and {@code ab} would be one service. */
  private void list(EnumerablePropertySource<?> source, ConfigurationPropertySource bootsView) {
    List<String> unseen = new ArrayList<>();
    for (String raw : source.getPropertyNames()) {
      String name = unmarked(raw);
      if (!(source instanceof SystemEnvironmentPropertySource) || name.contains(".")) {
        addIfOurs(source, raw, parts(name), false);
        continue;
      }
      List<String> afterPrefix =
          words(name).stream().dropWhile(word -> !word.equals("hashing")).toList();
      if (holds(bootsView, afterPrefix, source.getProperty(raw))) {
        addIfOurs(source, raw, afterPrefix, true);
      } else {
        unseen.add(raw);
      }
    }
    // Given an environment prefix, Boot reads no variable that lacks it. Here those come second.
    rank++;
    unseen.forEach(raw -> addIfOurs(source, raw, words(unmarked(raw)), true));
  }

  private void addIfOurs(
      PropertySource<?> source, String raw, List<String> parts, boolean variable) {
    if (!parts.isEmpty() && parts.get(0).equalsIgnoreCase("hashing")) {
      Object origin = PropertySourceOrigin.get(source, raw);
      add(unmarked(raw), parts, source.getProperty(raw), origin, variable);
    }
  }

  private static String unmarked(String name) {
    return MARK.matcher(name).replaceFirst("");
  }

  private static List<String> words(String variable) {
    return List.of(StringUtils.tokenizeToStringArray(Names.lower(variable), "_"));
  }

  /** Returns whether Boot finds this value under the name that the words spell. */
  private static boolean holds(
      ConfigurationPropertySource bootsView, List<String> words, @Nullable Object value) {
    ConfigurationProperty seen = words.isEmpty() ? null : get(bootsView, String.join(".", words));
    return seen != null && seen.getValue().equals(value);
  }

  /** Asks for every name that there could be, and for each list's elements until one is missing. */
  private void ask(ConfigurationPropertySource source, Collection<String> services) {
    List<String> names =
        new ArrayList<>(
            List.of("enabled", "all-services", "max-held-bodies", "services", "services[]"));
    for (Schema.Setting setting : Schema.ALL) {
      String path = setting.pattern();
      names.add("defaults." + path);
      for (String service : services) {
        names.add(
            "services"
                + (service.contains(".") ? "[" + service + "]." : "." + service + ".")
                + path);
      }
    }
    names.forEach(name -> askFor(source, name.replace("[]", "")));
    names.removeIf(name -> !name.contains("[]"));
    for (int index = 0, before = -1; found.size() > before; index++) {
      before = found.size();
      for (String name : names) {
        askFor(source, name.replace("[]", "[" + index + "]"));
      }
    }
  }

  private void askFor(ConfigurationPropertySource source, String path) {
    String name = "hashing." + path;
    ConfigurationProperty property = get(source, name);
    if (property != null) {
      add(name, parts(name), property.getValue(), property.getOrigin(), false);
    }
  }

  private static @Nullable ConfigurationProperty get(
      ConfigurationPropertySource source, String name) {
    return source.getConfigurationProperty(ConfigurationPropertyName.adapt(name, '.'));
  }

  private static List<String> parts(String name) {
    // From each bracket that is never closed, the pattern would search to the end.
    int closed = name.lastIndexOf(']') + 1;
    String balanced = name.substring(0, closed) + name.substring(closed).replace('[', '.');
    return PART.matcher(balanced).results().map(part -> part.group()).toList();
  }

  private void add(
      String name,
      List<String> parts,
      @Nullable Object value,
      @Nullable Object origin,
      boolean variable) {
    String text = ObjectUtils.isEmpty(value) ? "" : Objects.toString(value).strip();
    found.add(
        new Written(
            name, parts.subList(1, parts.size()), text, String.valueOf(origin), rank, variable));
  }
}
