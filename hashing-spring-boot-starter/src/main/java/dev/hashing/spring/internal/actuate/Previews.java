package dev.hashing.spring.internal.actuate;

import dev.hashing.Movement;
import dev.hashing.Node;
import dev.hashing.Placement;
import dev.hashing.spring.internal.config.HashingProperties;
import dev.hashing.spring.internal.config.StrategyKind;
import dev.hashing.spring.internal.config.Values;
import dev.hashing.spring.internal.membership.Membership;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Works out what other weights, or another strategy, would move. Nothing is applied or kept. */
final class Previews {

  private static final int MOST_CHANGES = 200;
  private static final int MOST_TRANSFERS = 200;
  private static final int MOST_POINTS = 1_000_000;

  private Previews() {}

  static Descriptors.Preview of(
      Membership membership, @Nullable String weights, @Nullable String strategyName) {
    Placement before = membership.placement();
    HashingProperties.Service settings = membership.settings().properties();
    Map<String, Node> nodes = new HashMap<>();
    before.nodes().forEach(node -> nodes.put(node.id(), node));
    if (weights != null) {
      nodes.putAll(parse(weights, membership));
    }
    if (nodes.values().stream().allMatch(node -> node.weight() == 0)) {
      throw new BadParameterException("preview leaves no node with a weight above 0");
    }
    StrategyKind kind = strategyName == null ? settings.strategy() : strategy(strategyName);
    // Twice what is in memory already is always allowed, so that a large ring can be previewed.
    double allowed =
        Math.max(MOST_POINTS, 2 * membership.strategy().points(settings, before.nodes()));
    double points = kind.points(settings, nodes.values());
    if (points > allowed) {
      throw new BadParameterException(
          String.format(
              Locale.ROOT,
              "preview needs a ring of %,.0f points, and one call may build %,.0f",
              points,
              allowed));
    }
    try {
      return describe(membership, kind.create(settings).place(nodes.values()));
    } catch (IllegalArgumentException refused) {
      throw new BadParameterException("preview cannot be placed: " + refused.getMessage());
    }
  }

  private static StrategyKind strategy(String name) {
    try {
      return StrategyKind.parse(name);
    } catch (IllegalArgumentException unknown) {
      throw new BadParameterException("previewStrategy is no strategy. " + unknown.getMessage());
    }
  }

  private static Map<String, Node> parse(String weights, Membership membership) {
    String[] changes = weights.split(",", -1);
    if (changes.length > MOST_CHANGES) {
      throw new BadParameterException("preview has more than " + MOST_CHANGES + " changes");
    }
    Map<String, Node> nodes = new HashMap<>();
    for (String change : changes) {
      int equals = change.lastIndexOf('=');
      if (equals < 0 || change.substring(0, equals).isBlank()) {
        throw new BadParameterException(
            "preview has '" + change + "' where it needs ID=WEIGHT, as in a=0,b=1.5");
      }
      String id =
          membership.idMeantBy(
              membership.settings().nodeIds().normalise(change.substring(0, equals)));
      double weight;
      try {
        weight = Values.weight(change.substring(equals + 1));
      } catch (IllegalArgumentException bad) {
        throw new BadParameterException(
            "preview has a bad weight for '" + id + "'. " + bad.getMessage());
      }
      if (weight == 0 && !membership.ids().contains(id)) {
        throw new BadParameterException(
            "preview drains '" + id + "', which is no node of this service");
      }
      if (nodes.put(id, Node.of(id, weight)) != null) {
        throw new BadParameterException("preview names '" + id + "' twice");
      }
    }
    return nodes;
  }

  private static Descriptors.Preview describe(Membership before, Placement after) {
    Map<String, Double> shares = new TreeMap<>();
    after.nodes().forEach(node -> shares.put(node.id(), after.share(node.id())));
    Movement movement = before.movementTo(after);
    if (movement == null) {
      return new Descriptors.Preview(1, 1, true, List.of(), 0, shares, after.warnings());
    }
    List<Movement.Transfer> largest = movement.transfers().stream().limit(MOST_TRANSFERS).toList();
    return new Descriptors.Preview(
        movement.fraction(),
        movement.minimum(),
        movement.exact(),
        largest,
        movement.transfers().size() - largest.size(),
        shares,
        after.warnings());
  }
}
