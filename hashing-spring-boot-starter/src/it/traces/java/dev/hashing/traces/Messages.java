package dev.hashing.traces;

import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.http.HttpHeaders;

/** Writes requests, answers and failures as text that can be compared. */
final class Messages {
  private static final int LONG_BODY = 1000;

  private Messages() {}

  static String describe(
      Object firstLine, Map<String, ? extends Collection<String>> headers, String body) {
    Map<String, List<String>> sorted = new TreeMap<>();
    headers.forEach(
        (name, values) -> sorted.put(name.toLowerCase(Locale.ROOT), List.copyOf(values)));
    sorted.remove("date");
    String text = Objects.toString(body, "");
    return firstLine
        + " "
        + sorted
        + " "
        + (text.length() < LONG_BODY ? text : text.length() + " characters, " + text.hashCode());
  }

  static String describe(Object firstLine, HttpHeaders headers, String body) {
    Map<String, List<String>> map = new LinkedHashMap<>();
    headers.forEach(map::put);
    return describe(firstLine, map, body);
  }

  /** Callers catch by class, also among the causes. */
  static String describe(Throwable failure) {
    return Stream.iterate(failure, Objects::nonNull, Throwable::getCause)
        .map(cause -> cause.getClass().getName())
        .collect(Collectors.joining(", caused by "));
  }
}
