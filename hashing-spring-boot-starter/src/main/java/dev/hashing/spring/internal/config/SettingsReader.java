package dev.hashing.spring.internal.config;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.util.StringUtils;

/**
 * Reads the properties under {@code hashing} into checked {@link HashingSettings}.
 *
 * <p>Boot's binder alone would drop some mistakes in silence (a dotted service name, an unknown
 * environment variable), and cannot inherit setting by setting. So each property is first matched
 * to the {@link Schema} and put in its {@link Layer}; only then is a service bound and checked.
 */
public final class SettingsReader {

  /** A listed service: its name as first written in a file, and the property that listed it. */
  private static final class Listing {
    final Layer layer = new Layer();
    final String name;
    final Written listedBy;

    Listing(String name, Written listedBy) {
      this.name = name;
      this.listedBy = listedBy;
    }
  }

  private final ConfigurableEnvironment environment;
  private final boolean hasResolver;
  private final Problems problems = new Problems();
  private final Layer defaults = new Layer();
  private final Map<String, Listing> services = new TreeMap<>();

  private SettingsReader(ConfigurableEnvironment environment, boolean hasResolver) {
    this.environment = environment;
    this.hasResolver = hasResolver;
  }

  /**
   * Returns the settings that the environment holds now.
   *
   * @param hasResolver whether a bean can find keys for a service that has no key source
   * @throws InvalidSettingsException with every mistake found
   */
  public static HashingSettings read(ConfigurableEnvironment environment, boolean hasResolver) {
    return new SettingsReader(environment, hasResolver).read();
  }

  private HashingSettings read() {
    List<Written> all = Written.in(environment);
    if (!isOn(named(all, "enabled"), true)) {
      return HashingSettings.DISABLED; // a kill switch must work whatever else is wrong
    }
    Optional<Written> allServices = named(all, "all-services");
    boolean hashesAll = isOn(allServices, false);
    // Files first, since they spell service names exactly, and variables then join those.
    all.stream().sorted(Comparator.comparing(Written::variable)).forEach(this::list);
    all.forEach(this::file);
    problems.throwIfAny();

    ServiceChecker checker = new ServiceChecker(problems, hasResolver);
    ServiceSettings others = checker.check(defaults, hashesAll ? allServices.orElseThrow() : null);
    List<StrategyKind> inUse = new ArrayList<>(List.of(others.properties().strategy()));
    List<HashingSettings.Listed> listed = new ArrayList<>();
    for (Listing service : services.values()) {
      ServiceSettings settings = checker.check(service.layer.over(defaults), service.listedBy);
      checker.checkParametersApply(service.layer, List.of(settings.properties().strategy()));
      inUse.add(settings.properties().strategy());
      listed.add(new HashingSettings.Listed(service.name, service.listedBy.variable(), settings));
    }
    checker.checkParametersApply(defaults, inUse);
    problems.throwIfAny();
    return new HashingSettings(listed, hashesAll ? others : null);
  }

  private static Optional<Written> named(List<Written> all, String name) {
    return all.stream().filter(property -> is(property, name)).findFirst();
  }

  private static boolean is(Written property, String name) {
    return Names.uniform(String.join("", property.parts())).equals(Names.uniform(name));
  }

  private boolean isOn(Optional<Written> property, boolean byDefault) {
    return property.map(written -> (Boolean) value(written, Boolean.class)).orElse(byDefault);
  }

  private static boolean isUnder(Written property, String first) {
    return !property.parts().isEmpty() && Names.uniform(property.parts().get(0)).equals(first);
  }

  /** Returns where the service's name ends in a name under {@code services}. */
  private static int endOfServiceName(Written property) {
    int size = property.parts().size();
    if (!property.variable()) {
      return 2;
    }
    return IntStream.range(2, size)
        .filter(end -> Schema.find(property.from(end), true).isPresent())
        .findFirst()
        .orElse(property.value().isEmpty() ? size : 2);
  }

  /** Notes the services that this property names, with or without settings. */
  private void list(Written property) {
    if (!isUnder(property, "services")) {
      return;
    }
    List<String> parts = property.parts();
    if (isListOfNames(property)) {
      String names = Objects.toString(value(property, String.class), "");
      Arrays.stream(StringUtils.tokenizeToStringArray(names, ","))
          .forEach(name -> listing(name, property));
    } else {
      listing(String.join("-", parts.subList(1, endOfServiceName(property))), property);
    }
  }

  /** Returns whether this is {@code services: [a, b]} or {@code services=a,b}. */
  private static boolean isListOfNames(Written property) {
    List<String> parts = property.parts();
    return parts.size() == 1 || (parts.size() == 2 && parts.get(1).matches("[0-9]+"));
  }

  private Listing listing(String name, Written property) {
    if (property.variable() && !services.containsKey(name)) {
      for (Listing known : services.values()) {
        if (Names.uniform(known.name).equals(Names.uniform(name))) {
          return known;
        }
      }
    }
    return services.computeIfAbsent(Names.lower(name), lower -> new Listing(name, property));
  }

  /** Puts the property in its layer, or reports it. */
  private void file(Written property) {
    if (isUnder(property, "defaults")) {
      put(defaults, property, 1);
    } else if (isUnder(property, "services")) {
      if (!isListOfNames(property)) {
        int end = endOfServiceName(property);
        put(
            listing(String.join("-", property.parts().subList(1, end)), property).layer,
            property,
            end);
      }
    } else if (!is(property, "enabled")
        && !is(property, "all-services")
        && !(is(property, "") && property.value().isEmpty())) {
      UnknownNames.atTop(property, problems);
    }
  }

  private void put(Layer layer, Written property, int start) {
    if (property.parts().size() == start) {
      requireNoValue(property, "");
      return;
    }
    Schema.Setting setting = Schema.find(property.from(start), property.variable()).orElse(null);
    if (setting == null) {
      UnknownNames.inService(property, start, problems);
    } else if (!layer.overrides(setting.path(), property)) {
      if (setting.isGroup()) {
        requireNoValue(property, setting.path());
      }
      layer
          .put(setting.path(), setting.isGroup() ? null : value(property, setting.type()), property)
          .ifPresent(
              other ->
                  problems.add(property, "contradicts " + other.name(), "Keep one of the two."));
    }
  }

  private void requireNoValue(Written property, String group) {
    if (!property.value().isEmpty()) {
      String prefix = group.replaceAll("\\[.*", "");
      String example =
          Schema.paths(List.of()).stream()
              .filter(path -> path.startsWith(prefix))
              .findFirst()
              .orElseThrow();
      problems.add(
          property,
          "takes settings under it, not a value",
          "Write settings such as '" + example + "'.");
    }
  }

  /** Returns the value, or null if it is empty or has been reported as bad. */
  private @Nullable Object value(Written property, Class<?> type) {
    try {
      String text = environment.resolveRequiredPlaceholders(property.value()).strip();
      return text.isEmpty() ? null : Values.parse(text, type);
    } catch (IllegalArgumentException e) {
      problems.badValue(property, String.valueOf(e.getMessage()));
      return null;
    }
  }
}
