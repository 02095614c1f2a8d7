package dev.hashing.spring.internal.service;

import dev.hashing.spring.internal.config.ServiceSettings;
import dev.hashing.spring.internal.key.BodyMiss;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Which of a service's last 64 requests had no key, and why. Threads may race, which loses a
 * request.
 */
final class MissingKeys {
  private volatile long missing;
  private volatile long seen;

  /** The causes of the last 64 misses, as far as their bodies tell. */
  private final AtomicReferenceArray<@Nullable BodyMiss> causes =
      new AtomicReferenceArray<>(Long.SIZE);

  private final AtomicInteger misses = new AtomicInteger();

  void note(boolean hasKey, @Nullable BodyMiss cause) {
    if (!hasKey) {
      causes.set(Math.floorMod(misses.getAndIncrement(), Long.SIZE), cause);
    }
    long next = missing << 1 | (hasKey ? 0 : 1);
    // While every request has a key, nothing is written.
    if (next != missing || seen != -1L) {
      long wasSeen = seen;
      missing = next;
      seen = wasSeen << 1 | 1;
    }
  }

  /** Returns a warning while most have none, given where keys are looked for. */
  Optional<String> warning(ServiceSettings settings, Supplier<String> places) {
    int without = Long.bitCount(missing);
    int all = Long.bitCount(seen);
    if (2 * without <= all) {
      return Optional.empty();
    }
    String cause = commonestCause(without).orElseGet(() -> likelyCauses(settings));
    return Optional.of(
        without
            + " of the last "
            + all
            + " requests had no key; looked in: "
            + places.get()
            + ". "
            + cause);
  }

  private Optional<String> commonestCause(int latest) {
    int end = misses.get();
    return IntStream.rangeClosed(1, latest)
        .mapToObj(back -> causes.get(Math.floorMod(end - back, Long.SIZE)))
        .filter(Objects::nonNull)
        .collect(Collectors.groupingBy(cause -> cause, TreeMap::new, Collectors.counting()))
        .entrySet()
        .stream()
        .max(Map.Entry.comparingByValue())
        .map(most -> "In " + most.getValue() + " of them, " + most.getKey().cause());
  }

  private static String likelyCauses(ServiceSettings settings) {
    Stream<String> ofSources =
        settings.keys().stream()
            .flatMap(
                entry ->
                    switch (entry.source()) {
                      case "path" ->
                          Stream.of(
                              "A path pattern must match the whole path, so end it in /** for deeper ones");
                      case "claim" ->
                          Stream.of(
                              "A claim must be a string or a number in a JWT that is not encrypted");
                      case "body" ->
                          Stream.of(
                              "Only a gateway reads bodies, and Gateway WebFlux only if the route's uri names the service");
                      default -> Stream.<String>empty();
                    });
    return Stream.concat(
            ofSources,
            Stream.of(
                "On a gateway, the path and headers are those left after the route's filters"))
        .distinct()
        .collect(Collectors.joining(". "));
  }
}
