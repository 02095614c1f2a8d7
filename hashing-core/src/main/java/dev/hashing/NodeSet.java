package dev.hashing;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;

/** The nodes of one placement, checked and sorted by id. */
final class NodeSet {

  private static final Comparator<Node> BY_ID = Comparator.comparing(Node::id);

  private final List<Node> all;
  private final List<Node> weighted;
  private final double heaviest;

  /** The total weight in units of the heaviest node, which cannot overflow. */
  private final double relativeTotal;

  NodeSet(Collection<Node> nodes) {
    if (nodes.size() > Strategy.MAX_NODES) {
      throw new IllegalArgumentException(
          nodes.size() + " nodes are more than the limit of 65,535 in one placement");
    }
    all = List.copyOf(nodes).stream().sorted(BY_ID).toList();
    for (int i = 1; i < all.size(); i++) {
      if (all.get(i).id().equals(all.get(i - 1).id())) {
        throw new IllegalArgumentException("Node '" + all.get(i).id() + "' is listed twice");
      }
    }
    weighted = all.stream().filter(node -> node.weight() > 0).toList();
    heaviest = weighted.stream().mapToDouble(Node::weight).max().orElse(1);
    relativeTotal = weighted.stream().mapToDouble(node -> node.weight() / heaviest).sum();
  }

  List<Node> all() {
    return all;
  }

  List<Node> weighted() {
    return weighted;
  }

  double totalWeight() {
    return weighted.stream().mapToDouble(Node::weight).sum();
  }

  /** Returns the node's index among the weighted nodes, or a negative number. */
  int weightedIndex(String id) {
    return id.isBlank() ? -1 : Collections.binarySearch(weighted, Node.of(id), BY_ID);
  }

  double targetShare(int weightedIndex) {
    return weighted.get(weightedIndex).weight() / heaviest / relativeTotal;
  }

  /** Returns a new, modifiable list of the other nodes. */
  List<Node> except(String id) {
    List<Node> rest = new ArrayList<>(all);
    rest.removeIf(node -> node.id().equals(id));
    return rest;
  }
}
