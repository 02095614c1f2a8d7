package dev.hashing.spring.internal.config;

import dev.hashing.spring.internal.config.Listings.Listing;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.util.StringUtils;
import org.springframework.util.unit.DataSize;

/**
 * Reads the properties under {@code hashing} into checked {@link HashingSettings}.
 *
 * <p>Boot's binder alone would drop some mistakes in silence (a dotted service name, an unknown
 * environment variable), and cannot inherit setting by setting. So each property is first matched
 * to the {@link Schema} and put in its {@link Layer}; only then is a service bound and checked.
 */
public final class SettingsReader {

  private static final String OWN_PINS =
      "Give each service's pin a name of its own, or they would overwrite each other.";

  private final ConfigurableEnvironment environment;
  private final Problems problems = new Problems();
  private final UnknownNames unknown = new UnknownNames(problems);
  private final Layer defaults = new Layer();
  private final Listings services = new Listings();

  private SettingsReader(ConfigurableEnvironment environment) {
    this.environment = environment;
  }

  /**
   * Returns the settings that the environment holds now.
   *
   * @param hasResolver whether a bean can find keys for a service that has no key source
   * @throws InvalidSettingsException with every mistake found
   */
  public static HashingSettings read(ConfigurableEnvironment environment, boolean hasResolver) {
    return new SettingsReader(environment).read(hasResolver);
  }

  private HashingSettings read(boolean hasResolver) {
    List<Written> all = Sources.read(environment, List.of());
    if (flag(all, "enabled", false).isPresent()) {
      return HashingSettings.DISABLED; // a kill switch must work whatever else is wrong
    }
    Sources.warnOfUtf16(environment);
    Written allServices = flag(all, "all-services", true).orElse(null);
    listServices(all);
    Sources.read(environment, services.all().stream().map(Listing::name).toList())
        .forEach(this::file);
    problems.throwIfAny();

    HashingSettings settings = check(allServices, maxHeldBodies(all), hasResolver);
    unknown.reportStrangers(settings.hashesAll() || !settings.names().isEmpty());
    problems.throwIfAny();
    return settings;
  }

  /** Returns the property that decides this flag, if it gives it this value. */
  private Optional<Written> flag(List<Written> all, String name, Boolean wanted) {
    return all.stream()
        .filter(property -> property.is(name))
        .findFirst()
        .filter(property -> wanted.equals(value(property, Boolean.class)));
  }

  private @Nullable DataSize maxHeldBodies(List<Written> all) {
    return all.stream()
        .filter(property -> property.is("max-held-bodies"))
        .findFirst()
        .map(property -> (DataSize) value(property, DataSize.class))
        .orElse(null);
  }

  private void listServices(List<Written> all) {
    List<Written> named = all.stream().filter(property -> property.isUnder("services")).toList();
    // Like any list, a list of names comes whole from the first source that has one.
    int namesSource =
        named.stream()
            .filter(SettingsReader::isListOfNames)
            .mapToInt(Written::source)
            .min()
            .orElse(-1);
    // Files first, since they spell service names exactly, and variables then join those.
    for (Written property :
        named.stream().sorted(Comparator.comparing(Written::variable)).toList()) {
      if (!isListOfNames(property)) {
        int end = services.endOfName(property);
        if (services.extendsListedName(property, end)) {
          unknown.mayBeMisspelt(property, end);
        }
        services.named(property.service(end), property);
      } else if (property.source() == namesSource) {
        String names = Objects.toString(value(property, String.class), "");
        for (String name : StringUtils.tokenizeToStringArray(names, ",")) {
          services.named(name, property);
        }
      }
    }
  }

  /** Returns whether this is {@code services: [a, b]} or {@code services=a,b}. */
  private static boolean isListOfNames(Written property) {
    List<String> parts = property.parts();
    return parts.size() == 1 || (parts.size() == 2 && Schema.isIndex(parts.get(1)));
  }

  /** Puts the property in its layer, or reports it. */
  private void file(Written property) {
    if (property.isUnder("defaults")) {
      put(defaults, property, 1);
    } else if (!property.isUnder("services")) {
      unknown.checkTop(property);
    } else if (property.parts().size() > 2 && Schema.isIndex(property.parts().get(1))) {
      problems.add(
          property,
          "is in a list of services",
          "Write services as a map: each name, with no dash before it, and its settings beneath.");
    } else if (!isListOfNames(property)) {
      int end = services.endOfName(property);
      put(services.named(property.service(end), property).layer(), property, end);
    }
  }

  private void put(Layer layer, Written property, int start) {
    List<String> rest = property.from(start);
    if (rest.isEmpty()) {
      requireNoValue(
          property,
          "Write each setting as hashing.services.NAME.SETTING or hashing.defaults.SETTING.");
      return;
    }
    Schema.Setting setting = Schema.find(rest, property.variable()).orElse(null);
    if (setting == null) {
      unknown.inService(property, start);
    } else if (!layer.overrides(setting, property)) {
      if (setting.isGroup()) {
        requireNoValue(
            property, "Write settings such as '" + setting.leaves().get(0).path(0) + "'.");
      }
      Object value = setting.isGroup() ? null : value(property, setting.type());
      layer
          .put(new Layer.Entry(setting, Schema.index(rest), value, property))
          .ifPresent(
              other ->
                  problems.add(property, "contradicts " + other.name(), "Keep one of the two."));
    }
  }

  private void requireNoValue(Written property, String fix) {
    if (!property.value().isEmpty()) {
      problems.add(property, "takes settings under it, not a value", fix);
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

  /** Notes a service's pin, and returns whether a browser can tell it from those noted before. */
  private static boolean isOwnPin(ServiceSettings service, Set<String> pins) {
    HashingProperties.Cookies cookies = service.properties().cookies();
    return service.pinCookie() == null
        || pins.add(service.pinCookie() + " " + cookies.domain() + " " + cookies.path());
  }

  /** An application may list its own service only to ask which keys it owns, and never call it. */
  private boolean isOwn(Listing service) {
    return service.layer().hasValue("self")
        || Names.alike(
            service.name(), environment.resolvePlaceholders("${spring.application.name:}"));
  }

  private HashingSettings check(
      @Nullable Written allServices, @Nullable DataSize maxHeldBodies, boolean hasResolver) {
    ServiceSettings others = new ServiceChecker(defaults, problems).check(allServices, hasResolver);
    List<StrategyKind> inUse = new ArrayList<>(List.of(others.properties().strategy()));
    List<HashingSettings.Listed> listed = new ArrayList<>();
    Set<String> pins = new HashSet<>();
    if (allServices != null && others.pinCookie() != null) {
      problems.add(allServices, "gives every service the same pin.cookie", OWN_PINS);
    }
    for (Listing service : services.all()) {
      Layer layer = service.layer().over(defaults);
      ServiceSettings settings =
          new ServiceChecker(layer, problems)
              .check(isOwn(service) ? null : service.listedBy(), hasResolver);
      if (settings.properties().enabled() && !isOwnPin(settings, pins)) {
        problems.add(
            layer.under("pin.cookie").get(0).written(),
            "gives '" + service.name() + "' a pin that another service has too",
            OWN_PINS);
      }
      StrategyKind strategy = settings.properties().strategy();
      new ServiceChecker(service.layer(), problems).checkParametersApply(List.of(strategy));
      inUse.add(strategy);
      listed.add(
          new HashingSettings.Listed(service.name(), service.listedBy().variable(), settings));
    }
    new ServiceChecker(defaults, problems).checkParametersApply(inUse);
    return new HashingSettings(listed, allServices == null ? null : others, maxHeldBodies);
  }
}
