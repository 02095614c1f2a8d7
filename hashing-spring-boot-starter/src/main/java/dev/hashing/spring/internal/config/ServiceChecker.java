package dev.hashing.spring.internal.config;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.hashing.Node;
import dev.hashing.Strategy;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.util.StringUtils;
import org.springframework.web.util.pattern.PathPatternParser;
import org.springframework.web.util.pattern.PatternParseException;

/** Binds one service's layer, and checks what no single value's type can. */
final class ServiceChecker {

  private static final Pattern BAD_ESCAPE = Pattern.compile("~(?![01])");
  private static final String POINTER_ESCAPES = "a name's ~ is written ~0, and its / is ~1.";
  private static final Set<String> TOKEN_PLACES = Set.of("header", "cookie", "query");

  private final Layer layer;
  private final Problems problems;

  ServiceChecker(Layer layer, Problems problems) {
    this.layer = layer;
    this.problems = problems;
  }

  /**
   * Returns the settings, which are fit for use only if no problem was added.
   *
   * @param needsKey the property that turns hashing on for them, if they must have a key source
   * @param hasResolver whether a bean can find keys instead
   */
  ServiceSettings check(@Nullable Written needsKey, boolean hasResolver) {
    rejectEmptyElements("key", "Name the header, cookie or other source that holds the key.");
    rejectEmptyElements("nodes", "Give each node an id and a weight.");
    problems.throwIfAny();
    HashingProperties.Service service = layer.bind();
    if (needsKey != null
        && !hasResolver
        && service.enabled()
        && service.key().isEmpty()
        && service.pin() == null) {
      problems.add(
          needsKey,
          "turns hashing on for a service that has no key source",
          "Add one, such as 'key.header: X-User-Id', to the service or to hashing.defaults, or define a HashKeyResolver bean.");
    }
    List<ServiceSettings.KeyEntry> keys = new ArrayList<>();
    for (HashingProperties.Key key : service.key()) {
      String path = "key[" + keys.size() + "]";
      keys.add(keyEntry(path, key));
      checkKey(path, key);
    }
    checkPolicies(service);
    GatewayChecks.check(service, this::require);
    Strategy strategy = strategy(service);
    NodeIdSource nodeIds = NodeIdSource.parse(service.nodeId());
    require("node-id", nodeIds != null, "Write address, instance-id or metadata:NAME.");
    NodeIdSource ids = nodeIds == null ? NodeIdSource.ADDRESS : nodeIds;
    return new ServiceSettings(
        service, keys, strategy, ids, weights(service, ids, strategy), hasResolver);
  }

  private void rejectEmptyElements(String list, String fix) {
    for (int i = 0; !layer.under(list + "[" + i + "]").isEmpty(); i++) {
      if (!layer.hasValue(list + "[" + i + "]")) {
        report(list + "[" + i + "]", "is empty", fix);
      }
    }
  }

  /** Reports a strategy parameter in this layer that none of these strategies takes. */
  void checkParametersApply(List<StrategyKind> strategies) {
    for (StrategyKind.Parameter parameter : StrategyKind.Parameter.values()) {
      List<StrategyKind> takers =
          Arrays.stream(StrategyKind.values())
              .filter(kind -> kind.parameter() == parameter)
              .toList();
      if (layer.hasValue(Names.of(parameter)) && strategies.stream().noneMatch(takers::contains)) {
        String names = takers.stream().map(Names::of).collect(Collectors.joining(" or "));
        report(
            Names.of(parameter),
            "means nothing to the strategy " + Names.of(strategies.get(0)),
            "Remove it, or set the strategy to " + names + ".");
      }
    }
  }

  private Strategy strategy(HashingProperties.Service service) {
    try {
      return service.strategy().create(service);
    } catch (IllegalArgumentException e) {
      String message = String.valueOf(e.getMessage());
      String fix = StringUtils.capitalize(message.substring(message.indexOf("; ") + 2)) + ".";
      require(Names.of(requireNonNull(service.strategy().parameter())), false, fix);
      return Strategy.rendezvous();
    }
  }

  private ServiceSettings.KeyEntry keyEntry(String path, HashingProperties.Key key) {
    List<Layer.Entry> sources =
        layer.under(path).stream()
            .filter(entry -> entry.setting().isKeySource())
            .filter(entry -> entry.value() != null && !entry.value().equals(false))
            .toList();
    if (key.claim() != null && sources.size() > 1) {
      return claimEntry(path, key.claim(), key, sources);
    }
    if (sources.size() != 1) {
      report(
          path,
          "is in a key entry with " + sources.size() + " sources",
          "Write key as a list with one source in each entry; the first with a value wins.");
    }
    return entryOf((sources.isEmpty() ? layer.under(path) : sources).get(0), path, key);
  }

  /** Returns the entry of a claim whose other source says where the token is. */
  private ServiceSettings.KeyEntry claimEntry(
      String path, String claim, HashingProperties.Key key, List<Layer.Entry> sources) {
    List<Layer.Entry> places =
        sources.stream().filter(source -> !source.setting().lastPart().equals("claim")).toList();
    ServiceSettings.KeyEntry token = entryOf(places.get(0), path, key);
    if (places.size() > 1 || !TOKEN_PLACES.contains(token.source())) {
      report(
          path + ".claim",
          "is in a key entry with " + sources.size() + " sources",
          "Beside a claim, name the one header, cookie or query that holds its token. Give any other source an entry of its own.");
    }
    require(
        path + ".create",
        !key.create(),
        "Remove it: a cookie that holds a token cannot be created.");
    return new ServiceSettings.KeyEntry("claim", claim, 0, key, token);
  }

  private ServiceSettings.KeyEntry entryOf(
      Layer.Entry source, String path, HashingProperties.Key key) {
    String value = source.value() instanceof String text ? text : "";
    return new ServiceSettings.KeyEntry(
        source.setting().lastPart(), value, bodyLimit(path, key), key, null);
  }

  private int bodyLimit(String path, HashingProperties.Key key) {
    require(path + ".max-body-size", key.body() != null, "Use it beside 'body'.");
    try {
      return key.body() == null ? 0 : Values.size(requireNonNullElse(key.maxBodySize(), "1MB"));
    } catch (IllegalArgumentException e) {
      require(path + ".max-body-size", false, String.valueOf(e.getMessage()));
      return 0;
    }
  }

  private void checkKey(String path, HashingProperties.Key key) {
    require(
        path + ".header", matches(key.header(), "[^\\s\\h:,]+"), "Write the name of one header.");
    require(
        path + ".cookie", matches(key.cookie(), "[^\\s\\h,;=]+"), "Write the name of one cookie.");
    require(
        path + ".query",
        matches(key.query(), "[^,&=?]+"),
        "Write the name of one query parameter.");
    require(
        path + ".forwarded-header", key.clientAddress(), "Use it beside 'client-address: true'.");
    require(
        path + ".trusted-proxies",
        key.trustedProxies() != null && key.trustedProxies() >= 1 && key.forwardedHeader() != null,
        "Write 1 or more, beside a forwarded-header.");
    if (key.path() != null) {
      checkPattern(path + ".path", key.path());
    }
    require(path + ".claim", isPointerOrName(key.claim()), "In a pointer, " + POINTER_ESCAPES);
    require(
        path + ".body",
        key.body() != null && key.body().startsWith("/") && isPointerOrName(key.body()),
        "Write a JSON Pointer, such as /messages/0/content. In it, " + POINTER_ESCAPES);
    require(
        path + ".max-length", key.maxLength() != null && key.maxLength() >= 1, "Write 1 or more.");
    checkNewCookie(path, key);
  }

  private static boolean isPointerOrName(@Nullable String text) {
    return text != null && !(text.startsWith("/") && BAD_ESCAPE.matcher(text).find());
  }

  private void checkNewCookie(String path, HashingProperties.Key key) {
    if (key.create()) {
      require(path + ".create", key.cookie() != null, "Use it beside 'cookie'.");
      require(
          path + ".cookie",
          matches(key.cookie(), GatewayChecks.TOKEN),
          "Name a cookie that is to be created with ASCII letters, digits, dashes and dots.");
    }
    require(
        path + ".max-age",
        key.cookie() != null && key.maxAge() != null && key.maxAge().toSeconds() >= 1,
        "Write 1s or more, beside 'cookie'; leave it out for a session cookie.");
    require(path + ".max-age", layer.hasValue(path + ".create"), "Use it beside 'create: true'.");
  }

  private static boolean matches(@Nullable String value, String pattern) {
    return value != null && value.matches(pattern);
  }

  private void checkPattern(String path, String pattern) {
    try {
      PathPatternParser.defaultInstance.parse(pattern);
      require(
          path,
          !pattern.matches(".*://.*|[^{]*\\?[^/]*=.*"),
          "Write the path alone, as in /users/{id}; for a parameter use 'query'.");
      require(
          path,
          pattern.contains("{"),
          "The pattern captures nothing. Put the key in braces, as in /users/{id}/**, or use 'whole-path: true'.");
    } catch (PatternParseException e) {
      require(path, false, "Correct the pattern: " + e.getMessage() + ".");
    }
  }

  private void checkPolicies(HashingProperties.Service service) {
    HashingProperties.Ejection ejection = service.ejection();
    require("ejection.failures", ejection.failures() >= 1, "Write 1 or more.");
    require("ejection.time", ejection.time().toMillis() > 0, "Write 1ms or more.");
    require(
        layer.hasValue("ejection.max-time") ? "ejection.max-time" : "ejection.time",
        ejection.maxTime().compareTo(ejection.time()) >= 0,
        "Make ejection.max-time (5m unless given) at least ejection.time.");
    require(
        "ejection.max-percent",
        ejection.maxPercent() >= 1 && ejection.maxPercent() <= 100,
        "Write 1 to 100; to eject nothing, set ejection.enabled to false.");
    require(
        "ejection.statuses",
        ejection.statuses().stream().allMatch(status -> status >= 400 && status <= 599),
        "Write statuses from 400 to 599, such as 502, 503, 504.");
    Double slow = ejection.slowFactor();
    require("ejection.slow-factor", slow != null && slow > 1, "Write a factor above 1, such as 5.");
    Integer nodes = service.maxNodesPerKey();
    require("max-nodes-per-key", nodes != null && nodes >= 1, "Write 1 or more.");
    if (layer.hasValue("prefer.metadata") != layer.hasValue("prefer.value")) {
      report(
          layer.hasValue("prefer.value") ? "prefer.value" : "prefer.metadata",
          "is only half of a preference",
          "Give both prefer.metadata and prefer.value, such as zone and eu-1a.");
    }
    Double factor = service.boundedLoad().factor();
    require(
        "bounded-load.factor",
        factor != null && factor > 1,
        "Write a factor above 1, such as 1.25.");
    require(
        "bounded-load.min-in-flight", service.boundedLoad().minInFlight() >= 0, "Write 0 or more.");
    require("in-flight-expiry", service.inFlightExpiry().toMillis() > 0, "Write 1ms or more.");
    require(
        "hot-keys",
        service.hotKeys() != null && service.hotKeys() >= 0 && service.hotKeys() <= 100,
        "Write how many keys to show, from 1 to 100, or 0 for none.");
  }

  private Map<String, Double> weights(
      HashingProperties.Service service, NodeIdSource ids, Strategy strategy) {
    Map<String, Double> weights = new LinkedHashMap<>();
    for (int i = 0; i < service.nodes().size(); i++) {
      String path = "nodes[" + i + "]";
      HashingProperties.NodeWeight node = service.nodes().get(i);
      if (node.id() == null || node.weight() == null) {
        report(
            path,
            "is in a node entry with no " + (node.id() == null ? "id" : "weight"),
            "Give each node an id and a weight. A list is replaced whole, never merged across sources.");
        continue;
      }
      String id = ids.normalise(node.id());
      try {
        double weight = Values.weight(node.weight().toString());
        strategy.check(Node.of(id, weight));
        boolean isNew = weights.putIfAbsent(id, weight) == null;
        require(path + ".id", isNew, "That node is listed twice: keep one entry.");
      } catch (IllegalArgumentException e) {
        require(path + ".weight", false, String.valueOf(e.getMessage()));
      }
    }
    return weights;
  }

  /** Reports the value at this path, if one is written and the condition does not hold. */
  private void require(String path, boolean condition, String fix) {
    if (!condition && layer.hasValue(path)) {
      problems.badValue(layer.under(path).get(0).written(), fix);
    }
  }

  private void report(String path, String fault, String fix) {
    problems.add(layer.under(path).get(0).written(), fault, fix);
  }
}
