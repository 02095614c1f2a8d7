package dev.hashing.spring.internal.config;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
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

  private static final Log LOG = LogFactory.getLog(SettingsReader.class);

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
  private int namesSource;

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
    namesSource =
        all.stream()
            .filter(property -> isUnder(property, "services") && isListOfNames(property))
            .mapToInt(Written::source)
            .min()
            .orElse(-1);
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
  private int endOfServiceName(Written property) {
    if (!property.variable()) {
      return 2;
    }
    int size = property.parts().size();
    OptionalInt beforeSetting =
        IntStream.range(2, size)
            .filter(end -> Schema.find(property.from(end), true).isPresent())
            .findFirst();
    return beforeSetting.orElse(
        property.value().isEmpty() ? size : endOfKnownName(property, size).orElse(2));
  }

  /** Returns where the longest name of a listed service ends, short of this limit. */
  private OptionalInt endOfKnownName(Written property, int limit) {
    return IntStream.range(2, limit)
        .filter(end -> alike(String.join("", property.parts().subList(1, end))).isPresent())
        .max();
  }

  private Optional<Listing> alike(String name) {
    return services.values().stream()
        .filter(known -> Names.uniform(known.name).equals(Names.uniform(name)))
        .findFirst();
  }

  /** Notes the services that this property names, with or without settings. */
  private void list(Written property) {
    if (!isUnder(property, "services")) {
      return;
    }
    List<String> parts = property.parts();
    if (isListOfNames(property)) {
      // Like any list, it comes whole from the first source that has one.
      if (property.source() == namesSource) {
        String names = Objects.toString(value(property, String.class), "");
        Arrays.stream(StringUtils.tokenizeToStringArray(names, ","))
            .forEach(name -> listing(name, property));
      }
      return;
    }
    int end = endOfServiceName(property);
    String name = String.join("-", parts.subList(1, end));
    if (property.variable() && alike(name).isEmpty() && endOfKnownName(property, end).isPresent()) {
      LOG.warn(
          Names.printable(
              property.name()
                  + " is read as a setting of a service '"
                  + name
                  + "'. If a service with a shorter name was meant, the setting's name is misspelt"));
    }
    listing(name, property);
  }

  /** Returns whether this is {@code services: [a, b]} or {@code services=a,b}. */
  private static boolean isListOfNames(Written property) {
    List<String> parts = property.parts();
    return parts.size() == 1 || (parts.size() == 2 && parts.get(1).matches("[0-9]+"));
  }

  private Listing listing(String name, Written property) {
    Optional<Listing> known =
        property.variable() && !services.containsKey(name) ? alike(name) : Optional.empty();
    return known.orElseGet(
        () -> services.computeIfAbsent(Names.lower(name), lower -> new Listing(name, property)));
  }

  /** Puts the property in its layer, or reports it. */
  private void file(Written property) {
    if (isUnder(property, "defaults")) {
      put(defaults, property, 1);
    } else if (isUnder(property, "services")) {
      if (property.parts().size() > 2 && property.parts().get(1).matches("[0-9]+")) {
        problems.add(
            property,
            "is in a list of services",
            "Write services as a map: each name, with no dash before it, and its settings beneath.");
      } else if (!isListOfNames(property)) {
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
      if (!property.value().isEmpty()) {
        problems.add(
            property,
            "takes settings under it, not a value",
            "Write each setting as hashing.services.NAME.SETTING or hashing.defaults.SETTING.");
      }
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
