package dev.hashing.spring.internal.config;

import static java.util.Objects.requireNonNull;

import dev.hashing.Node;
import dev.hashing.Strategy;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.util.StringUtils;
import org.springframework.web.util.pattern.PathPatternParser;
import org.springframework.web.util.pattern.PatternParseException;

/** Binds one service's layer, and checks what no single value's type can. */
final class ServiceChecker {

  private final Problems problems;
  private final boolean hasResolver;

  ServiceChecker(Problems problems, boolean hasResolver) {
    this.problems = problems;
    this.hasResolver = hasResolver;
  }

  /**
   * Returns the settings, which are fit for use only if no problem was added.
   *
   * @param hashedBy the property that turns hashing on for them; null for defaults that only serve
   *     to be inherited
   */
  ServiceSettings check(Layer layer, @Nullable Written hashedBy) {
    rejectEmptyElements(
        layer, "key", "Name the header, cookie or other source that holds the key.");
    rejectEmptyElements(layer, "nodes", "Give each node an id and a weight.");
    problems.throwIfAny();
    HashingProperties.Service service = layer.bind();
    if (hashedBy != null && service.enabled() && service.key().isEmpty() && !hasResolver) {
      problems.add(
          hashedBy,
          "turns hashing on for a service that has no key source",
          "Add one, such as 'key.header: X-User-Id', to the service or to hashing.defaults, or define a HashKeyResolver bean.");
    }
    for (int i = 0; i < service.key().size(); i++) {
      checkKey(layer, "key[" + i + "]", service.key().get(i));
    }
    checkPolicies(layer, service);
    Strategy strategy = strategy(layer, service);
    NodeIdSource nodeIds = NodeIdSource.parse(service.nodeId());
    require(layer, "node-id", nodeIds != null, "Write address, instance-id or metadata:NAME.");
    NodeIdSource ids = nodeIds == null ? NodeIdSource.ADDRESS : nodeIds;
    return new ServiceSettings(service, strategy, ids, weights(layer, service, ids, strategy));
  }

  private void rejectEmptyElements(Layer layer, String list, String fix) {
    for (int i = 0; i < layer.size(list); i++) {
      String element = list + "[" + i + "]";
      if (layer.isEmpty(element)) {
        problems.add(layer.source(element).orElseThrow(), "is empty", fix);
      }
    }
  }

  /** Reports a strategy parameter in this layer that none of these strategies takes. */
  void checkParametersApply(Layer layer, List<StrategyKind> strategies) {
    for (StrategyKind.Parameter parameter : StrategyKind.Parameter.values()) {
      String path = Names.of(parameter);
      if (!layer.isEmpty(path)
          && strategies.stream().noneMatch(kind -> kind.parameter() == parameter)) {
        String takers =
            Arrays.stream(StrategyKind.values())
                .filter(kind -> kind.parameter() == parameter)
                .map(Names::of)
                .collect(Collectors.joining(" or "));
        problems.add(
            layer.source(path).orElseThrow(),
            "means nothing to the strategy " + Names.of(strategies.get(0)),
            "Remove it, or set the strategy to " + takers + ".");
      }
    }
  }

  private Strategy strategy(Layer layer, HashingProperties.Service service) {
    try {
      return service.strategy().create(service);
    } catch (IllegalArgumentException e) {
      String message = String.valueOf(e.getMessage());
      require(
          layer,
          Names.of(requireNonNull(service.strategy().parameter())),
          false,
          StringUtils.capitalize(message.substring(message.indexOf("; ") + 2)) + ".");
      return Strategy.rendezvous();
    }
  }

  private void checkKey(Layer layer, String path, HashingProperties.Key key) {
    long sources =
        Stream.of(
                    key.header(),
                    key.cookie(),
                    key.query(),
                    key.path(),
                    key.pathVariable(),
                    key.attribute())
                .filter(Objects::nonNull)
                .count()
            + (key.wholePath() ? 1 : 0)
            + (key.clientAddress() ? 1 : 0);
    if (sources != 1) {
      problems.add(
          layer.source(path).orElseThrow(),
          "is in a key entry with " + sources + " sources",
          "Write key as a list with one source in each entry; the first with a value wins.");
    }
    require(
        layer,
        path + ".header",
        key.header() == null || key.header().matches("[^\\s:,]+"),
        "Write the name of one header.");
    require(
        layer,
        path + ".cookie",
        key.cookie() == null || key.cookie().matches("[^\\s,;=]+"),
        "Write the name of one cookie.");
    require(
        layer,
        path + ".query",
        key.query() == null || key.query().matches("[^,&=?]+"),
        "Write the name of one query parameter.");
    require(
        layer,
        path + ".forwarded-header",
        key.forwardedHeader() == null || key.clientAddress(),
        "Use it beside 'client-address: true'.");
    Integer proxies = key.trustedProxies();
    require(
        layer,
        path + ".trusted-proxies",
        proxies == null || (proxies >= 1 && key.forwardedHeader() != null),
        "Write 1 or more, beside a forwarded-header.");
    if (key.path() != null) {
      checkPattern(layer, path + ".path", key.path());
    }
  }

  private void checkPattern(Layer layer, String path, String pattern) {
    try {
      PathPatternParser.defaultInstance.parse(pattern);
      require(
          layer,
          path,
          !pattern.matches(".*://.*|[^{]*\\?[^/]*=.*"),
          "Write the path alone, as in /users/{id}; for a parameter use 'query'.");
      require(
          layer,
          path,
          pattern.contains("{"),
          "The pattern captures nothing. Put the key in braces, as in /users/{id}/**, or use 'whole-path: true'.");
    } catch (PatternParseException e) {
      require(layer, path, false, "Correct the pattern: " + e.getMessage() + ".");
    }
  }

  private void checkPolicies(Layer layer, HashingProperties.Service service) {
    HashingProperties.Ejection ejection = service.ejection();
    require(layer, "ejection.failures", ejection.failures() >= 1, "Write 1 or more.");
    require(layer, "ejection.time", ejection.time().toMillis() > 0, "Write 1ms or more.");
    require(
        layer,
        layer.isEmpty("ejection.max-time") ? "ejection.time" : "ejection.max-time",
        ejection.maxTime().compareTo(ejection.time()) >= 0,
        "Make ejection.max-time (5m unless given) at least ejection.time.");
    require(
        layer,
        "ejection.max-percent",
        ejection.maxPercent() >= 1 && ejection.maxPercent() <= 100,
        "Write 1 to 100; to eject nothing, set ejection.enabled to false.");
    Double factor = service.boundedLoad().factor();
    require(
        layer,
        "bounded-load.factor",
        factor == null || factor > 1,
        "Write a factor above 1, such as 1.25.");
    require(
        layer,
        "bounded-load.min-in-flight",
        service.boundedLoad().minInFlight() >= 0,
        "Write 0 or more.");
    require(
        layer, "in-flight-expiry", service.inFlightExpiry().toMillis() > 0, "Write 1ms or more.");
  }

  private Map<String, Double> weights(
      Layer layer, HashingProperties.Service service, NodeIdSource ids, Strategy strategy) {
    Map<String, Double> weights = new LinkedHashMap<>();
    for (int i = 0; i < service.nodes().size(); i++) {
      String path = "nodes[" + i + "]";
      HashingProperties.NodeWeight node = service.nodes().get(i);
      if (node.id() == null || node.weight() == null) {
        problems.add(
            layer.source(path).orElseThrow(),
            "is in a node entry with no " + (node.id() == null ? "id" : "weight"),
            "Give each node an id and a weight. A list is replaced whole, never merged across sources.");
        continue;
      }
      String id = ids.normalise(node.id());
      try {
        double weight = Values.weight(node.weight().toString());
        strategy.check(Node.of(id, weight));
        require(
            layer,
            path + ".id",
            weights.putIfAbsent(id, weight) == null,
            "That node is listed twice: keep one entry.");
      } catch (IllegalArgumentException e) {
        require(layer, path + ".weight", false, String.valueOf(e.getMessage()));
      }
    }
    return weights;
  }

  private void require(Layer layer, String path, boolean condition, String fix) {
    if (!condition) {
      problems.badValue(layer.source(path).orElseThrow(), fix);
    }
  }
}
