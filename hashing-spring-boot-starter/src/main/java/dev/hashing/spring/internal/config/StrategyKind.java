package dev.hashing.spring.internal.config;

import dev.hashing.Node;
import dev.hashing.Strategy;
import dev.hashing.compat.Compatible;
import java.util.Collection;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/** The strategies that can be named in properties, each with its one parameter, if it has one. */
public enum StrategyKind {
  RENDEZVOUS(Strategy.rendezvous()),
  RENDEZVOUS_TABLE(Parameter.SLOTS, Strategy.DEFAULT_SLOTS, Strategy::rendezvousTable),
  RING(Parameter.POINTS_PER_WEIGHT, Strategy.DEFAULT_POINTS_PER_WEIGHT, Strategy::ring),
  NGINX(Compatible.nginx()),
  KETAMA(Compatible.ketama()),
  WEIGHTED_KETAMA(Compatible.weightedKetama()),
  SPYMEMCACHED(Compatible.spymemcached()),
  DUBBO(Parameter.HASH_NODES, 160, Compatible::dubbo),
  GROUPCACHE(Parameter.REPLICAS, 50, Compatible::groupcache),
  HASH_RING(Parameter.REPLICAS, 3, Compatible::hashRing),
  WEIGHTED_MD5_RING(Parameter.POINTS_PER_WEIGHT, 1, Compatible::weightedMd5Ring),
  MBROSTAMI(Parameter.POINTS_PER_WEIGHT, 1, Compatible::mbrostami),
  SET_CONSISTENTHASH(Compatible.setConsistentHash()),
  K98KURZ_HRW(Compatible.k98kurzHrw());

  /** The properties that tune a strategy. */
  enum Parameter {
    POINTS_PER_WEIGHT,
    SLOTS,
    REPLICAS,
    HASH_NODES;

    @Nullable Integer in(HashingProperties.Service service) {
      return switch (this) {
        case POINTS_PER_WEIGHT -> service.pointsPerWeight();
        case SLOTS -> service.slots();
        case REPLICAS -> service.replicas();
        case HASH_NODES -> service.hashNodes();
      };
    }
  }

  private final @Nullable Parameter parameter;
  private final int defaultValue;

  @SuppressWarnings("ImmutableEnumChecker") // none of them has state
  private final IntFunction<Strategy> factory;

  StrategyKind(Strategy strategy) {
    this(null, 0, unused -> strategy);
  }

  StrategyKind(@Nullable Parameter parameter, int defaultValue, IntFunction<Strategy> factory) {
    this.parameter = parameter;
    this.defaultValue = defaultValue;
    this.factory = factory;
  }

  /**
   * Returns the strategy of this name, however its case and separators are written.
   *
   * @throws IllegalArgumentException with a message that lists the names
   */
  public static StrategyKind parse(String name) {
    return switch (Names.uniform(name)) {
      case "hrw" -> RENDEZVOUS;
      case "hrwtable" -> RENDEZVOUS_TABLE;
      default -> Values.choice(name, values());
    };
  }

  /** Returns the strategy with this service's parameter, or with the default if it gives none. */
  public Strategy create(HashingProperties.Service service) {
    return factory.apply(argument(service));
  }

  /** Returns about how many ring points these nodes would take; 0 if this is no ring. */
  public double points(HashingProperties.Service service, Collection<Node> nodes) {
    double weight = nodes.stream().mapToDouble(Node::weight).sum();
    double count = nodes.size();
    return switch (this) {
      case RENDEZVOUS, RENDEZVOUS_TABLE, K98KURZ_HRW -> 0;
      case RING, WEIGHTED_MD5_RING, MBROSTAMI -> weight * argument(service);
      case NGINX -> weight * 160;
      case SET_CONSISTENTHASH -> weight * 100;
      case KETAMA, WEIGHTED_KETAMA, SPYMEMCACHED -> count * 160;
      case DUBBO, GROUPCACHE, HASH_RING -> count * argument(service);
    };
  }

  private int argument(HashingProperties.Service service) {
    Integer given = parameter == null ? null : parameter.in(service);
    return given == null ? defaultValue : given;
  }

  @Nullable Parameter parameter() {
    return parameter;
  }

  boolean isNative() {
    return this == RENDEZVOUS || this == RENDEZVOUS_TABLE || this == RING;
  }
}
