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
    for (String raw : source.getPropertyNames()) {
      String name = MARK.matcher(raw).replaceFirst("");
      boolean variable = source instanceof SystemEnvironmentPropertySource && !name.contains(".");
      List<String> parts = variable ? words(name, source.getProperty(raw), bootsView) : parts(name);
      if (!parts.isEmpty() && parts.get(0).equalsIgnoreCase("hashing")) {
        add(name, parts, source.getProperty(raw), PropertySourceOrigin.get(source, raw), variable);
      }
    }
  }

  /** Returns a variable's words after the environment prefix, or none if Boot would not read it. */
  private static List<String> words(
      String variable, @Nullable Object value, ConfigurationPropertySource bootsView) {
    List<String> words =
        Stream.of(StringUtils.tokenizeToStringArray(Names.lower(variable), "_"))
            .dropWhile(word -> !word.equals("hashing"))
            .toList();
    ConfigurationProperty seen = words.isEmpty() ? null : get(bootsView, String.join(".", words));
    return seen != null && seen.getValue().equals(value) ? words : List.of();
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
