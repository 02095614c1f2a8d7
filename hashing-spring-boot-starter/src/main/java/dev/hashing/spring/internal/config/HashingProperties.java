package dev.hashing.spring.internal.config;

import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * The shape, defaults and IDE metadata of the properties. It is not a bean: Spring would rebind one
 * in place on a refresh, half applied and unchecked. {@link SettingsReader} binds it afresh.
 *
 * @param enabled Whether to hash at all. When false, every service keeps Spring's own balancer.
 * @param allServices Whether to hash the services that are not listed too, with the defaults.
 * @param maxHeldBodies The most memory that a gateway fills with the bodies that it reads for their
 *     keys. A tenth of the heap unless given.
 * @param defaults Settings that every hashed service inherits, one by one.
 * @param services The services to hash, by name in any letter case, each with its own settings.
 */
@ConfigurationProperties("hashing")
public record HashingProperties(
    @DefaultValue("true") boolean enabled,
    @DefaultValue("false") boolean allServices,
    @Nullable String maxHeldBodies,
    @DefaultValue Service defaults,
    @DefaultValue Map<String, Service> services) {

  /**
   * The settings of one service.
   *
   * @param enabled Whether to hash this service. When false, it keeps Spring's own balancer.
   * @param strategy How keys are placed on nodes.
   * @param pointsPerWeight Points for each unit of weight: 160 for ring, 1 for mbrostami and
   *     weighted-md5-ring.
   * @param slots Slots of rendezvous-table, a power of two: 262144 unless given.
   * @param replicas Points for each node: 3 for hash-ring, 50 for groupcache.
   * @param hashNodes The hash.nodes setting of dubbo: 160 unless given.
   * @param key The places where a request's key may be, in order.
   * @param keyMode Whether the key is the first source's value that is found, or all of them joined
   *     by a slash.
   * @param percentDecoding Which percent-escapes in a key are decoded: all for the native
   *     strategies, url for the compatible layouts.
   * @param missingKey What happens to a request that has no key.
   * @param nodeId What identifies a node: address, instance-id or metadata:NAME.
   * @param self The id of the node that this instance is, for KeyOwnership. Unless given, it is the
   *     node at the address that this instance registers.
   * @param weightMetadata The registry metadata entry that holds a node's weight. Without it,
   *     nacos.weight is read.
   * @param nodes Weights by node id. They beat the registry's, and 0 drains a node.
   * @param prefer The nodes that come first in every key's order, such as those of the local zone.
   * @param maxNodesPerKey How many of its first nodes a key may ever reach. No limit unless given.
   * @param retry Where a retry goes.
   * @param redispatch Which requests go on to their next node when theirs cannot be reached: safe
   *     unless given, or never if ejection is off.
   * @param ejection Passing over nodes that keep failing.
   * @param boundedLoad Passing over nodes that have too many requests in flight.
   * @param warmUp How long a node that joins takes to reach its full share. Off unless given.
   * @param inFlightExpiry How long a request whose end is never reported counts as in flight.
   * @param pin Keeping each caller of a gateway on its first node.
   * @param cookies The attributes of the cookies that a gateway sets.
   * @param closeMoved The time over which a gateway closes the WebSockets and event streams whose
   *     key has moved. Off unless given.
   * @param nodeHeader The header in which a gateway's answer names its node, and the reason for it.
   *     Off unless given.
   * @param hotKeys How many of the busiest keys the endpoint shows, up to 100. Off unless given.
   */
  public record Service(
      @DefaultValue("true") boolean enabled,
      @DefaultValue("rendezvous") StrategyKind strategy,
      @Nullable Integer pointsPerWeight,
      @Nullable Integer slots,
      @Nullable Integer replicas,
      @Nullable Integer hashNodes,
      @DefaultValue List<Key> key,
      @DefaultValue("first") KeyMode keyMode,
      @Nullable PercentDecoding percentDecoding,
      @DefaultValue("round-robin") MissingKey missingKey,
      @DefaultValue("address") String nodeId,
      @Nullable String self,
      @DefaultValue("weight") String weightMetadata,
      @DefaultValue List<NodeWeight> nodes,
      @Nullable Prefer prefer,
      @Nullable Integer maxNodesPerKey,
      @DefaultValue("next-node") Retry retry,
      @Nullable Redispatch redispatch,
      @DefaultValue Ejection ejection,
      @DefaultValue BoundedLoad boundedLoad,
      @Nullable Duration warmUp,
      @DefaultValue("2m") Duration inFlightExpiry,
      @Nullable Pin pin,
      @DefaultValue Cookies cookies,
      @Nullable Duration closeMoved,
      @Nullable String nodeHeader,
      @Nullable Integer hotKeys) {}

  /**
   * One place where a key may be. Exactly one {@link Source} is given, and the rest are options.
   * The exception is a claim, beside which a header, cookie or query says where the token is.
   *
   * @param header The name of a request header.
   * @param cookie The name of a cookie.
   * @param query The name of a query parameter.
   * @param path A path pattern that captures the key, such as /users/{id}/**.
   * @param pathVariable The name of a variable that a gateway route's Path predicate captured.
   * @param wholePath Whether the whole path is the key.
   * @param attribute The name of a request attribute, on WebClient and the gateways.
   * @param clientAddress Whether the client's IP address is the key, on the gateways.
   * @param claim The name of a claim in a JWT, which is read but not verified. The token is in
   *     Authorization, unless the entry also names a header, cookie or query.
   * @param body A JSON Pointer into the request's body, on the gateways.
   * @param maxLength How many characters of the value count. All of them unless given.
   * @param create Whether a gateway makes the cookie for a request that has no key.
   * @param maxAge How long that cookie lasts. A browser session unless given.
   * @param maxBodySize The largest body that is read for its key: 1MB unless given.
   * @param forwardedHeader A header to take the client's address from, such as X-Forwarded-For.
   * @param trustedProxies How many of your own proxies add to that header: 1 unless given.
   */
  public record Key(
      @Source @Nullable String header,
      @Source @Nullable String cookie,
      @Source @Nullable String query,
      @Source @Nullable String path,
      @Source @Nullable String pathVariable,
      @Source boolean wholePath,
      @Source @Nullable String attribute,
      @Source boolean clientAddress,
      @Source @Nullable String claim,
      @Source @Nullable String body,
      @Nullable Integer maxLength,
      boolean create,
      @Nullable Duration maxAge,
      @Nullable String maxBodySize,
      @Nullable String forwardedHeader,
      @Nullable Integer trustedProxies) {

    /** Returns whether only a gateway can do what this entry asks. */
    public boolean needsGateway() {
      return clientAddress || pathVariable != null || body != null || create;
    }
  }

  /** Marks a component of {@link Key} that names a source, and so has a {@code KeySource}. */
  @Retention(RetentionPolicy.RUNTIME)
  @interface Source {}

  /**
   * The weight of one node.
   *
   * @param id The node's id, as the endpoint shows it.
   * @param weight Its weight, 0 or more.
   */
  public record NodeWeight(@Nullable String id, @Nullable Double weight) {}

  /**
   * The nodes to use while any of them can be used.
   *
   * @param metadata The name of the metadata entry that marks preferred nodes, such as zone.
   * @param value The value that preferred nodes have in that entry, in any letter case.
   */
  public record Prefer(@Nullable String metadata, @Nullable String value) {}

  /**
   * Passive ejection.
   *
   * @param enabled Whether nodes that keep failing are passed over.
   * @param failures The fewest failed keys that eject a node, and the failures in a row that move
   *     one key. A node that cannot be reached goes at once.
   * @param time How long the first ejection lasts. Each repeat doubles it.
   * @param maxTime The longest that an ejection lasts.
   * @param maxPercent The most outliers that are out at once, in percent of the nodes. One always
   *     may be, and never all.
   * @param statuses The statuses that count as failures.
   * @param slowFactor How many times the peers' usual time a call may wait for its headers before
   *     it counts as a failure; above 1. Off unless given.
   */
  public record Ejection(
      @DefaultValue("true") boolean enabled,
      @DefaultValue("5") int failures,
      @DefaultValue("5s") Duration time,
      @DefaultValue("5m") Duration maxTime,
      @DefaultValue("50") int maxPercent,
      @DefaultValue({"500", "502", "503", "504"}) Set<Integer> statuses,
      @Nullable Double slowFactor) {}

  /**
   * Bounded loads.
   *
   * @param factor How many times its weighted part of the requests in flight a node may take; above
   *     1. Off unless given.
   * @param minInFlight How many requests in flight a node may always take.
   */
  public record BoundedLoad(@Nullable Double factor, @DefaultValue("8") int minInFlight) {}

  /**
   * Pins.
   *
   * @param cookie The name of the cookie by which a gateway keeps each caller on its first node.
   *     Off unless given.
   * @param maxAge How long the pin lasts while it is not used. A browser session unless given.
   */
  public record Pin(@Nullable String cookie, @Nullable Duration maxAge) {}

  /**
   * The attributes of the cookies that a gateway sets.
   *
   * @param sameSite The SameSite attribute of the pin and of a created cookie.
   * @param domain Their Domain attribute, which shares them with subdomains. This host alone unless
   *     given.
   * @param path Their Path attribute.
   */
  public record Cookies(
      @DefaultValue("lax") SameSite sameSite,
      @Nullable String domain,
      @DefaultValue("/") String path) {}

  /** When a browser sends a cookie with a request that another site has caused. */
  public enum SameSite {
    /** Only when it follows a link. */
    LAX,
    /** Always. The cookie is then Secure, so it needs HTTPS. */
    NONE,
    /** Never. */
    STRICT
  }

  /** How the sources make one key. */
  public enum KeyMode {
    /** The first source that has a value is the key. */
    FIRST,
    /** The values of all sources are joined by slashes. A source with none is an empty part. */
    ALL
  }

  /** Which percent-escapes in a key are decoded before it is hashed. */
  public enum PercentDecoding {
    /** Every escape in every source, until none is left, so that all spellings of a key agree. */
    ALL,
    /** One layer, in paths and queries alone: the key as the server's code sees it. */
    URL,
    /** None: the key as it is on the wire. */
    NONE
  }

  /** What happens to a request that has no key. */
  public enum MissingKey {
    /** It goes to the nodes in turn, by weight. */
    ROUND_ROBIN,
    /** It fails with a MissingHashKeyException. */
    REJECT
  }

  /** Which requests go on to their next node when theirs cannot be reached. */
  public enum Redispatch {
    /** In a gateway, those that are known to be unsent. In other clients, idempotent ones. */
    SAFE,
    /** Those of every method. */
    ALWAYS,
    /** None. */
    NEVER;

    public boolean allows(BooleanSupplier safe) {
      return this == ALWAYS || (this == SAFE && safe.getAsBoolean());
    }
  }

  /** Where a retry goes. */
  public enum Retry {
    /** To the next node in the key's preference order. */
    NEXT_NODE,
    /** To the node of the first attempt. */
    SAME_NODE
  }
}
