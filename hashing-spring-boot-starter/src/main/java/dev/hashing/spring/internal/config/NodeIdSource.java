package dev.hashing.spring.internal.config;

import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * What a node's id is taken from.
 *
 * @param metadata the name of a metadata entry, if it is that
 */
public record NodeIdSource(boolean isAddress, @Nullable String metadata) {

  static final NodeIdSource ADDRESS = new NodeIdSource(true, null);

  private static final Pattern METADATA = Pattern.compile("(?i)metadata\\s*:\\s*(\\S.*)");

  static @Nullable NodeIdSource parse(String text) {
    Matcher metadata = METADATA.matcher(text);
    if (metadata.matches()) {
      return new NodeIdSource(false, metadata.group(1));
    }
    return switch (Names.uniform(text)) {
      case "address" -> ADDRESS;
      case "instanceid" -> new NodeIdSource(false, null);
      default -> null;
    };
  }

  /** Returns an id that someone wrote, spelt as a discovered node's would be. */
  public String normalise(String id) {
    return isAddress ? Addresses.normalise(id.strip()) : id.strip();
  }
}
