package dev.hashing.spring.internal.config;

import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.util.StringUtils;

/** Works out what someone meant by a name that is no property. */
final class UnknownNames {

  private static final Log LOG = LogFactory.getLog(UnknownNames.class);
  private static final List<String> TOP =
      List.of("enabled", "all-services", "defaults", "services");
  private static final String UNKNOWN = "is not a hashing property";

  /** The most letters by which a slip of the keyboard changes a name. */
  private static final int SLIP = 2;

  private UnknownNames() {}

  /** Reports a name whose first part is unknown. */
  static void atTop(Written property, Problems problems) {
    String meant = meantAtTop(property);
    if (meant != null) {
      problems.add(property, UNKNOWN, didYouMean(meant));
    } else if (property.variable()) {
      // The environment is shared: HASHING_KEY may be another library's, or come from Kubernetes.
      LOG.warn(
          Names.printable(
              "The environment variable " + property.name() + " " + UNKNOWN + " and is ignored"));
    } else {
      String first = property.parts().isEmpty() ? "" : property.parts().get(0);
      problems.add(
          property,
          UNKNOWN,
          didYouMean(Names.nearest(first, TOP))
              + " The choices are "
              + String.join(", ", TOP)
              + ".");
    }
  }

  /** Returns the whole, valid name that a slip or a missing level made this of, if there is one. */
  private static @Nullable String meantAtTop(Written property) {
    List<String> parts = property.parts();
    for (String flag : TOP.subList(0, 2)) {
      if (Names.distance(String.join("", parts), flag) <= SLIP) {
        return flag;
      }
    }
    for (int start = 0; start < parts.size(); start++) {
      Schema.Setting setting =
          Schema.find(property.from(start), property.variable())
              .filter(found -> !found.isGroup())
              .orElse(null);
      if (setting == null) {
        continue;
      }
      if (start == 0 || (start == 1 && Names.distance(parts.get(0), "defaults") <= SLIP)) {
        return "defaults." + setting.path();
      }
      if (start > 1 && Names.distance(parts.get(0), "services") <= SLIP) {
        return "services." + String.join("-", parts.subList(1, start)) + "." + setting.path();
      }
      if (start == 1 && !property.variable()) {
        return "services." + parts.get(0) + "." + setting.path();
      }
    }
    return null;
  }

  /** Reports a name whose parts from {@code start} on are no setting of a service. */
  static void inService(Written property, int start, Problems problems) {
    List<String> parts = property.parts();
    List<String> rest = property.from(start);
    String scope =
        start == 1 ? "defaults." : "services." + String.join("-", parts.subList(1, start)) + ".";
    String written = String.join(".", rest);
    List<String> paths = Schema.paths(rest);
    Comparator<String> closest =
        Comparator.comparingInt(path -> Names.distance(written, path.replaceAll("\\[.*]", "")));
    for (String path : paths.stream().sorted(closest).toList()) {
      String dotted = path.replace("[", ".").replace("]", "");
      if (isSlip(written, dotted, property)
          || isSlip(written, dotted.replace("key.0", "key"), property)) {
        problems.add(property, UNKNOWN, didYouMean(scope + path));
        return;
      }
    }
    Schema.Setting group = Schema.find(rest.subList(0, 1), property.variable()).orElse(null);
    boolean mayBeDotted = start == 2 && !property.variable() && group == null;
    for (int end = start + 1; mayBeDotted && end < parts.size(); end++) {
      Optional<Schema.Setting> setting = Schema.find(property.from(end), false);
      if (setting.isPresent()) {
        problems.add(
            property,
            "has a dot in its service name, or a level too many",
            brackets(parts, end)
                + " Otherwise write 'hashing."
                + scope
                + setting.get().path()
                + "'.");
        return;
      }
    }
    String fix = guess(rest, group, paths, scope);
    problems.add(
        property,
        UNKNOWN,
        mayBeDotted && property.value().isEmpty()
            ? fix + " " + brackets(parts, parts.size())
            : fix);
  }

  private static boolean isSlip(String written, String name, Written property) {
    boolean sameDepth =
        StringUtils.countOccurrencesOf(written, ".") == StringUtils.countOccurrencesOf(name, ".");
    return (sameDepth || property.variable()) && Names.distance(written, name) <= SLIP;
  }

  /** For a name that is no slip: finds its last part under another level, or lists the choices. */
  private static String guess(
      List<String> rest, Schema.@Nullable Setting group, List<String> paths, String scope) {
    if (group != null
        && group.path().equals("nodes")
        && !rest.get(rest.size() == 1 ? 0 : 1).matches("[0-9]+")) {
      return "Write nodes as a list of entries, each with an id and a weight.";
    }
    String last = Names.uniform(rest.get(rest.size() - 1));
    for (String path : paths) {
      if (Names.uniform(path.substring(path.lastIndexOf('.') + 1)).equals(last)) {
        return didYouMean(scope + path);
      }
    }
    Stream<String> choices =
        group == null || !group.isGroup()
            ? paths.stream().map(path -> path.replaceAll("[.\\[].*", ""))
            : paths.stream()
                .filter(path -> path.startsWith(group.path()))
                .map(path -> path.substring(path.lastIndexOf('.') + 1));
    return "The choices here are " + choices.distinct().collect(Collectors.joining(", ")) + ".";
  }

  private static String brackets(List<String> parts, int end) {
    return "If the service name has a dot, write it in brackets: \"["
        + String.join(".", parts.subList(1, end))
        + "]\".";
  }

  private static String didYouMean(String name) {
    return "Did you mean 'hashing." + name + "'?";
  }
}
