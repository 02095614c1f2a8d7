package dev.hashing.spring.internal.config;

import java.util.Collection;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * The services that the properties name. A file spells a name exactly. A variable has only words:
 * it does not show where the name ends, and it joins a listed service whatever its dashes.
 */
final class Listings {

  /** A listed service: its name as first written, the property that did so, and its settings. */
  record Listing(String name, Written listedBy, Layer layer) {}

  private final Map<String, Listing> byName = new TreeMap<>();

  Collection<Listing> all() {
    return byName.values();
  }

  /** Returns the service of this name, which the property lists if nothing has yet. */
  Listing named(String name, Written property) {
    Optional<Listing> known =
        property.variable() && !byName.containsKey(name) ? alike(name) : Optional.empty();
    return known.orElseGet(
        () ->
            byName.computeIfAbsent(
                Names.lower(name), lower -> new Listing(name, property, new Layer())));
  }

  /** Returns where the service's name ends in a name under {@code services}. */
  int endOfName(Written property) {
    if (!property.variable()) {
      return 2;
    }
    int size = property.parts().size();
    return IntStream.range(2, size)
        .filter(end -> Schema.find(property.from(end), true).isPresent())
        .findFirst()
        .orElse(property.value().isEmpty() ? size : endOfListedName(property, size).orElse(2));
  }

  /** Returns whether this variable names a new service that begins with a listed one's name. */
  boolean extendsListedName(Written property, int end) {
    return property.variable()
        && alike(property.service(end)).isEmpty()
        && endOfListedName(property, end).isPresent();
  }

  private OptionalInt endOfListedName(Written property, int limit) {
    return all().stream().flatMapToInt(known -> ends(property, known.name(), limit)).max();
  }

  /** Returns each end below the limit at which the variable's words have spelt this name. */
  private static IntStream ends(Written property, String service, int limit) {
    String name = Names.uniform(service);
    IntStream.Builder ends = IntStream.builder();
    for (int end = 2, spelt = 0; end < limit; end++) {
      String word = Names.uniform(property.parts().get(end - 1));
      if (!name.startsWith(word, spelt)) {
        break;
      }
      spelt += word.length();
      if (spelt == name.length()) {
        ends.add(end);
      }
    }
    return ends.build();
  }

  private Optional<Listing> alike(String name) {
    return all().stream().filter(known -> Names.alike(known.name(), name)).findFirst();
  }
}
