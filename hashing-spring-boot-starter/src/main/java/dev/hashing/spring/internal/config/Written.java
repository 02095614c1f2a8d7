package dev.hashing.spring.internal.config;

import java.util.List;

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

  /** Returns whether the parts spell this name. */
  boolean is(String top) {
    return Names.alike(String.join("", parts), top);
  }

  boolean isUnder(String top) {
    return !parts.isEmpty() && Names.alike(parts.get(0), top);
  }

  /** Returns the parts from this one on. */
  List<String> from(int part) {
    return parts.subList(part, parts.size());
  }

  /** Returns the name of a service that runs from the second part to this one. */
  String service(int end) {
    return String.join("-", parts.subList(1, end));
  }
}
