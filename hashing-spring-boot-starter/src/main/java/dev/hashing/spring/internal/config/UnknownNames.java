package dev.hashing.spring.internal.config;

import java.util.List;
import java.util.Optional;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

/** Works out what someone meant by a name that is no property. */
final class UnknownNames {

  private static final Log LOG = LogFactory.getLog(UnknownNames.class);
  private static final List<String> TOP =
      List.of("enabled", "all-services", "defaults", "services");
  private static final String UNKNOWN = "is not a hashing property";

  private UnknownNames() {}

  /** Reports a name whose first part is unknown. */
  static void atTop(Written property, Problems problems) {
    List<String> parts = property.parts();
    String first = parts.isEmpty() ? "" : parts.get(0);
    String nearest = Names.nearest(first, TOP);
    boolean close = Names.distance(first, nearest) <= 2;
    Optional<Schema.Setting> misplaced = Schema.find(parts, property.variable());
    if (property.variable() && misplaced.isEmpty() && (!close || isServiceLink(property))) {
      String whole = String.join("", parts);
      if (Names.distance(whole, "all-services") > 2) {
        // The environment is shared: HASHING_SALT may well be another library's.
        LOG.warn(
            Names.printable(
                "The environment variable " + property.name() + " " + UNKNOWN + " and is ignored"));
        return;
      }
      nearest = "all-services";
    }
    String meant;
    if (misplaced.isPresent()) {
      meant = "defaults." + misplaced.get().path();
    } else if (!close
        && parts.size() > 1
        && Schema.find(property.from(1), property.variable()).isPresent()) {
      meant = "services." + String.join(".", parts);
    } else {
      meant =
          close && parts.size() > 1 ? nearest + "." + String.join(".", property.from(1)) : nearest;
    }
    problems.add(property, UNKNOWN, "Did you mean 'hashing." + meant + "'?");
  }

  /** Kubernetes sets these for any Service that is called {@code hashing}. */
  private static boolean isServiceLink(Written property) {
    return property.name().matches("HASHING_SERVICE_(HOST|PORT.*)");
  }

  /** Reports a name whose parts from {@code start} on are no setting of a service. */
  static void inService(Written property, int start, Problems problems) {
    List<String> parts = property.parts();
    List<String> rest = property.from(start);
    String scope = "hashing." + String.join(".", parts.subList(0, start)) + ".";
    String written = String.join(".", rest);
    String nearest = Names.nearest(written, Schema.paths(rest));
    boolean close = Names.distance(written, nearest.replaceAll("\\[[0-9]+]", "")) <= 1;
    if (Names.uniform(rest.get(0)).equals("nodes")
        && rest.size() > 1
        && !rest.get(1).matches("[0-9]+")
        && !close) {
      problems.add(
          property, UNKNOWN, "Write nodes as a list of entries, each with an id and a weight.");
      return;
    }
    String fix = "Did you mean '" + scope + nearest + "'?";
    if (start == 2 && !property.variable() && Schema.find(rest.subList(0, 1), false).isEmpty()) {
      for (int end = start + 1; end <= parts.size(); end++) {
        String brackets = "\"[" + String.join(".", parts.subList(1, end)) + "]\"";
        if (Schema.find(property.from(end), false).isPresent()) {
          problems.add(
              property,
              "has a dot in its service name",
              "Write the name in brackets: " + brackets + ".");
          return;
        }
        if (end == parts.size() && property.value().isEmpty()) {
          fix += " If the service name has a dot, write it in brackets: " + brackets + ".";
        }
      }
    }
    problems.add(property, UNKNOWN, fix);
  }
}
