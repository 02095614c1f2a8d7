package dev.hashing.compat;

import dev.hashing.Node;
import dev.hashing.RingLayout;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;

/** What the layouts say when they get a parameter or a weight that their originals cannot take. */
final class Limits {

  private static final System.Logger LOG = System.getLogger(Compatible.class.getName());

  /** One entry for each layout and cause, so that a changing fleet does not fill the log. */
  private static final Set<String> LOGGED = ConcurrentHashMap.newKeySet();

  private Limits() {}

  static void requireAtLeast(int least, int value, String name) {
    if (value < least) {
      throw new IllegalArgumentException(
          name + " is " + value + "; it must be " + least + " or more");
    }
  }

  static void requireWholeWeight(String layout, Node node) {
    if (node.weight() != Math.rint(node.weight())) {
      throw new IllegalArgumentException(
          describe(node) + ", but " + layout + " needs whole weights");
    }
  }

  static List<String> ignoredWeights(String layout, List<Node> nodes) {
    return warning(
        nodes, node -> node.weight() != 1, layout + " ignores weights other than 0 and 1");
  }

  static List<String> pointlessNodes(RingLayout layout, List<Node> nodes) {
    double total = nodes.stream().mapToDouble(Node::weight).sum();
    return warning(
        nodes,
        node -> layout.pointCount(node, nodes.size(), total) == 0,
        layout.name() + " gives so light a node no point, and so no key");
  }

  private static List<String> warning(List<Node> nodes, Predicate<Node> affected, String cause) {
    List<Node> found = nodes.stream().filter(affected).toList();
    if (found.isEmpty()) {
      return List.of();
    }
    String others = found.size() == 1 ? "" : " (likewise " + (found.size() - 1) + " more)";
    String warning = describe(found.get(0)) + ", but " + cause + others;
    if (LOGGED.add(cause)) {
      LOG.log(System.Logger.Level.WARNING, warning.replaceAll("\\p{Cntrl}", "?"));
    }
    return List.of(warning);
  }

  static String describe(Node node) {
    return "Node '" + node.id() + "' has weight " + node.weight();
  }
}
