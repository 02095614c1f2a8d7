package dev.hashing.spring.internal.config;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.origin.Origin;
import org.springframework.boot.origin.OriginLookup;
import org.springframework.core.env.CompositePropertySource;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.SystemEnvironmentPropertySource;

/**
 * One property under {@code hashing}, as someone wrote it.
 *
 * @param name the whole name
 * @param parts the name after {@code hashing}, split at dots and brackets, or at underscores
 * @param value the text, trimmed and with placeholders not yet resolved
 * @param origin where it was set
 * @param source the rank of its property source; the lowest wins
 * @param variable whether it is an environment variable, whose parts are mere words
 */
record Written(
    String name, List<String> parts, String value, String origin, int source, boolean variable) {

  /** A byte-order mark, as it reaches the first name of a .properties file in either encoding. */
  private static final Pattern MARK = Pattern.compile("^(\uFEFF|\u00EF\u00BB\u00BF)");

  private static final Pattern PART = Pattern.compile("\\[([^]]*)]|([^.\\[]+)");

  /** Returns every such property, the highest precedence first. */
  static List<Written> in(ConfigurableEnvironment environment) {
    List<PropertySource<?>> sources =
        environment.getPropertySources().stream().flatMap(Written::leaves).toList();
    List<Written> found = new ArrayList<>();
    for (int rank = 0; rank < sources.size(); rank++) {
      if (sources.get(rank) instanceof EnumerablePropertySource<?> source) {
        for (String name : source.getPropertyNames()) {
          read(source, rank, name).ifPresent(found::add);
        }
      }
    }
    return found;
  }

  private static Stream<PropertySource<?>> leaves(PropertySource<?> source) {
    return source instanceof CompositePropertySource composite
        ? composite.getPropertySources().stream().flatMap(Written::leaves)
        : Stream.of(source);
  }

  private static Optional<Written> read(PropertySource<?> source, int rank, String rawName) {
    String name = MARK.matcher(rawName).replaceFirst("");
    boolean variable = source instanceof SystemEnvironmentPropertySource && !name.contains(".");
    List<String> parts =
        variable
            ? Arrays.stream(Names.lower(name).split("_", -1))
                .filter(word -> !word.isEmpty())
                .toList()
            : PART.matcher(name)
                .results()
                .map(part -> part.group(part.group(1) == null ? 2 : 1))
                .toList();
    if (parts.isEmpty() || !parts.get(0).equalsIgnoreCase("hashing")) {
      return Optional.empty();
    }
    Origin origin = OriginLookup.getOrigin(source, rawName);
    String where =
        origin == null ? "property source '" + source.getName() + "'" : origin.toString();
    return Optional.of(
        new Written(
            name,
            parts.subList(1, parts.size()),
            text(source.getProperty(rawName)),
            where,
            rank,
            variable));
  }

  private static String text(@Nullable Object value) {
    boolean empty =
        value == null
            || (value instanceof Map<?, ?> map && map.isEmpty())
            || (value instanceof Collection<?> list && list.isEmpty());
    return empty ? "" : String.valueOf(value).strip();
  }

  /** Returns the parts from this one on. */
  List<String> from(int part) {
    return parts.subList(part, parts.size());
  }
}
