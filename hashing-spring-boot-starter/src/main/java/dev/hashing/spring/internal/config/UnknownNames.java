package dev.hashing.spring.internal.config;

import dev.hashing.spring.internal.config.Schema.Setting;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.ToIntFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/** Works out what someone meant by a name that is no property. */
final class UnknownNames {

  private static final Log LOG = LogFactory.getLog(UnknownNames.class);
  private static final List<String> VALUES = List.of("enabled", "all-services", "max-held-bodies");
  private static final List<String> TOP =
      Stream.concat(VALUES.stream(), Stream.of("defaults", "services")).toList();
  private static final String UNKNOWN = "is not a hashing property";

  /** The most letters by which a slip of the keyboard changes a name. */
  private static final int SLIP = 2;

  private final Problems problems;

  /** Names that are no near miss, and so may be the application's own or another library's. */
  private final List<Written> strangers = new ArrayList<>();

  UnknownNames(Problems problems) {
    this.problems = problems;
  }

  /** Checks a name that is under neither {@code defaults} nor {@code services}. */
  void checkTop(Written property) {
    if (VALUES.stream().anyMatch(property::is) || (property.is("") && property.value().isEmpty())) {
      return;
    }
    String meant = meantAtTop(property);
    if (meant == null) {
      strangers.add(property);
    } else {
      problems.add(property, UNKNOWN, didYouMean(meant));
    }
  }

  /** A variable is never a mistake, since the environment is shared with other programs. */
  void reportStrangers(boolean anythingIsHashed) {
    for (Written property : strangers) {
      if (anythingIsHashed && !property.variable()) {
        problems.add(property, UNKNOWN, choices(TOP.stream()));
      } else {
        LOG.warn(Names.printable(property.name() + " " + UNKNOWN + " and is ignored"));
      }
    }
  }

  /** Warns of a variable that may have been meant for a service with a shorter name. */
  void mayBeMisspelt(Written property, int end) {
    String warning =
        "%s is read as a setting of a service '%s'. If a service with a shorter name was meant, the setting's name is misspelt";
    LOG.warn(Names.printable(warning.formatted(property.name(), property.service(end))));
  }

  /** Returns the valid name that a slip or a missing level made this of, if there is one. */
  private static @Nullable String meantAtTop(Written property) {
    List<String> parts = property.parts();
    String flag = slipOf(String.join("", parts), VALUES);
    if (flag != null || parts.isEmpty()) {
      return flag;
    }
    String first = slipOf(parts.get(0), TOP);
    for (int start = 0; start < parts.size(); start++) {
      String path = path(property, start, false).orElse(null);
      if (path == null) {
        continue;
      }
      if (start == 0 || (start == 1 && "defaults".equals(first))) {
        return "defaults." + path;
      }
      if (start > 1 && "services".equals(first)) {
        return "services." + property.service(start) + "." + path;
      }
      if (start == 1 && !property.variable()) {
        return "services." + parts.get(0) + "." + path;
      }
    }
    return property.variable() ? null : first; // HASHING_SERVICE_HOST may come from Kubernetes
  }

  private static @Nullable String slipOf(String written, List<String> names) {
    String nearest = Names.nearest(written, names);
    return Names.distance(written, nearest) <= SLIP ? nearest : null;
  }

  /** Returns the path of the setting that the parts from {@code start} on mean. */
  private static Optional<String> path(Written property, int start, boolean orGroup) {
    return Schema.find(property.from(start), property.variable())
        .filter(setting -> orGroup || !setting.isGroup())
        .map(setting -> setting.path(Schema.index(property.from(start))));
  }

  /** Reports a name whose parts from {@code start} on are no setting of a service. */
  void inService(Written property, int start) {
    List<String> rest = property.from(start);
    String scope = start == 1 ? "defaults." : "services." + property.service(start) + ".";
    if (rest.size() > 1 && Names.alike(rest.get(0), "nodes") && !Schema.isIndex(rest.get(1))) {
      problems.add(
          property, UNKNOWN, "Write nodes as a list of entries, each with an id and a weight.");
      return;
    }
    Optional<Setting> slip = nearestSetting(rest, property.variable());
    if (slip.isPresent()) {
      problems.add(property, UNKNOWN, didYouMean(scope + slip.get().path(Schema.index(rest))));
      return;
    }
    Setting group = Schema.find(rest.subList(0, 1), property.variable()).orElse(null);
    boolean mayBeDotted = start == 2 && !property.variable() && group == null;
    int size = property.parts().size();
    for (int end = start + 1; mayBeDotted && end < size; end++) {
      Optional<String> path = path(property, end, true);
      if (path.isPresent()) {
        String fix =
            brackets(property, end) + " Otherwise write 'hashing." + scope + path.get() + "'.";
        problems.add(property, "has a dot in its service name, or a level too many", fix);
        return;
      }
    }
    String orBrackets =
        mayBeDotted && property.value().isEmpty() ? " " + brackets(property, size) : "";
    problems.add(property, UNKNOWN, guess(rest, group, scope) + orBrackets);
  }

  /** Returns the setting that these parts are a slip of, if there is one. */
  private static Optional<Setting> nearestSetting(List<String> parts, boolean variable) {
    List<String> words = parts.stream().filter(part -> !Schema.isIndex(part)).toList();
    String letters = Names.uniform(String.join("", words));
    if (letters.length() > Schema.LONGEST + SLIP) {
      return Optional.empty();
    }
    ToIntFunction<Setting> distance =
        setting -> Names.distance(letters, setting.pattern().replace("[]", ""));
    return Schema.LEAVES.stream()
        .filter(setting -> variable || setting.pattern().split("\\.", -1).length == words.size())
        .filter(setting -> distance.applyAsInt(setting) <= SLIP)
        .min(Comparator.comparingInt(distance));
  }

  /** For a name that is no slip: finds its last part under another level, or lists the choices. */
  private static String guess(List<String> rest, @Nullable Setting group, String scope) {
    for (Setting setting : Schema.LEAVES) {
      if (Names.alike(setting.lastPart(), rest.get(rest.size() - 1))) {
        return didYouMean(scope + setting.path(Schema.index(rest)));
      }
    }
    return choices(
        group != null && group.isGroup()
            ? group.leaves().stream().map(Setting::lastPart)
            : Schema.LEAVES.stream().map(setting -> setting.pattern().replaceAll("[.\\[].*", "")));
  }

  private static String choices(Stream<String> names) {
    return "The choices are " + names.distinct().collect(Collectors.joining(", ")) + ".";
  }

  private static String brackets(Written property, int end) {
    String name = String.join(".", property.parts().subList(1, end));
    return "If the service name has a dot, write it in brackets: \"[" + name + "]\".";
  }

  private static String didYouMean(String name) {
    return "Did you mean 'hashing." + name + "'?";
  }
}
