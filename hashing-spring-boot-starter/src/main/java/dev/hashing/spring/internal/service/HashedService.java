package dev.hashing.spring.internal.service;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.hashing.spring.AllNodesDrainedException;
import dev.hashing.spring.HashKeyResolver;
import dev.hashing.spring.MissingHashKeyException;
import dev.hashing.spring.internal.config.HashingProperties;
import dev.hashing.spring.internal.config.Names;
import dev.hashing.spring.internal.config.ServiceSettings;
import dev.hashing.spring.internal.health.Call;
import dev.hashing.spring.internal.health.Health;
import dev.hashing.spring.internal.key.BodyMiss;
import dev.hashing.spring.internal.key.Caller;
import dev.hashing.spring.internal.key.CallersBody;
import dev.hashing.spring.internal.key.KeyExtractor;
import dev.hashing.spring.internal.membership.InstanceSource;
import dev.hashing.spring.internal.membership.Membership;
import dev.hashing.spring.internal.membership.MembershipTracker;
import dev.hashing.spring.internal.membership.Offer;
import dev.hashing.spring.internal.routing.Router;
import dev.hashing.spring.internal.routing.Trail;
import java.time.InstantSource;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArraySet;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.loadbalancer.DefaultResponse;
import org.springframework.cloud.client.loadbalancer.EmptyResponse;
import org.springframework.cloud.client.loadbalancer.Request;
import org.springframework.cloud.client.loadbalancer.Response;
import org.springframework.cloud.client.loadbalancer.RetryableRequestContext;
import org.springframework.http.HttpStatus;
import org.springframework.web.server.ResponseStatusException;
import reactor.core.publisher.Mono;
import reactor.util.context.Context;
import reactor.util.context.ContextView;

/** One hashed service. It joins the parts, which keep their state when its settings change. */
public final class HashedService {
  private static final Log LOG = LogFactory.getLog(HashedService.class);

  private static final String NO_ROOM =
      "Some bodies were not read for their keys, since "
          + BodyMiss.NO_ROOM.cause()
          + ". Raise that, or send the key in a header";

  /** A request takes this once, so it sees one set of settings. */
  private record Current(ServiceSettings settings, KeyExtractor keys) {}

  private final String name;
  private final Supplier<List<HashKeyResolver>> resolvers;
  private final InstantSource clock;
  private final Health health;
  private final Router router;
  private final Pins pins;
  private final MembershipTracker tracker;
  private final OpenConnections connections;
  private final LongAdder refusedForNoKey = new LongAdder();
  private final LongAdder refusedAsDrained = new LongAdder();
  private final Set<String> noticed = new CopyOnWriteArraySet<>();
  private volatile MissingKeys missingKeys = new MissingKeys();
  private volatile Current current;

  /** Null unless {@code hot-keys} is on, so that no key is kept. */
  private volatile @Nullable HotKeys hotKeys;

  HashedService(String name, ServiceSettings settings, InstanceSource source, Surroundings around) {
    this.name = name;
    this.resolvers = around.resolvers();
    this.current = new Current(settings, new KeyExtractor(name, settings, resolvers));
    this.clock = around.clock();
    this.pins = new Pins(clock);
    this.hotKeys = hotKeysUnder(settings);
    this.health = around.health(name, () -> tracker().sawUnreachableNode());
    this.router = new Router(health, around.clock());
    this.connections = new OpenConnections(this, clock, around.worker());
    this.tracker =
        new MembershipTracker(
            name,
            settings,
            source,
            around.clock(),
            around.worker(),
            around.publisher(),
            (before, after) -> {
              health.changed(before, after);
              router.changed(before, after);
              around.tell(observer -> observer.changed(this, after));
            });
  }

  /**
   * Chooses the instance for a request.
   *
   * @param trail null if no adapter follows the request
   * @param chosen hears of the choice, if there is one
   */
  public Mono<Response<ServiceInstance>> choose(
      InstanceSource source,
      @Nullable Request<?> request,
      @Nullable Trail trail,
      ContextView reactorContext,
      Consumer<Trail> chosen) {
    Current now = current;
    Object context = request == null ? null : request.getContext();
    byte[] known = trail == null ? null : trail.key();
    byte[] key = known != null ? known : now.keys().extract(context, reactorContext);
    Caller caller = now.settings().pinCookie() == null ? null : Caller.of(context);
    BodyMiss miss =
        known == null && now.settings().bodyLimit() > 0 ? CallersBody.missIn(context) : null;
    if (miss == BodyMiss.NO_ROOM) {
      warnOnce(NO_ROOM);
    }
    // Where a pin stands in for it, a missing key is no mistake.
    missingKeys.note(key != null || caller != null, miss);
    boolean refused =
        key == null
            && now.settings().properties().missingKey() == HashingProperties.MissingKey.REJECT;
    if (refused && caller == null) {
      // An error, since on an empty response Feign would send the request to the service's name.
      return Mono.error(refusal(now, miss));
    }
    Mono<Offer> offers = tracker.offer(source, request, now.settings());
    HotKeys hot = hotKeys;
    if (hot != null && key != null && known == null) {
      offers = offers.doOnNext(offer -> hot.note(key, offer.membership().placement()));
    }
    return offers.map(
        offer -> {
          if (offer.isEmpty()) {
            LOG.warn(Names.printable("No instances are available for service '" + name + "'"));
            return new EmptyResponse();
          }
          Trail followed = trail != null ? trail : guess(context, offer, key);
          followed.choosing(offer, key);
          Pins.Pin pin = caller == null ? null : pins.of(caller, offer.membership());
          byte[] voter = key == null && pin != null ? pin.tag().getBytes(UTF_8) : key;
          ServiceInstance instance =
              pin == null ? null : router.choosePinned(offer, pin.node(), key, voter, followed);
          if (instance == null && refused) {
            throw refusal(now, miss);
          }
          instance = instance != null ? instance : placed(offer, key, voter, followed);
          source.selected(instance);
          chosen.accept(followed);
          return new DefaultResponse(instance);
        });
  }

  private ResponseStatusException refusal(Current now, @Nullable BodyMiss miss) {
    refusedForNoKey.increment();
    return miss == BodyMiss.NO_ROOM
        ? new ResponseStatusException(
            HttpStatus.SERVICE_UNAVAILABLE,
            "The request to service '" + name + "' has no key, since " + miss.cause())
        : new MissingHashKeyException(name, now.keys().describe());
  }

  private static Trail guess(@Nullable Object context, Offer offer, byte @Nullable [] key) {
    ServiceInstance previous =
        context instanceof RetryableRequestContext retry
            ? retry.getPreviousServiceInstance()
            : null;
    return Trail.unfollowed(
        previous == null ? null : offer.membership().idOf(previous), offer, key);
  }

  private ServiceInstance placed(
      Offer offer, byte @Nullable [] key, byte @Nullable [] voter, Trail trail) {
    if (offer.isDrained()) {
      refusedAsDrained.increment();
      throw new AllNodesDrainedException(name);
    }
    return router.choose(offer, key, voter, trail);
  }

  /** Returns the pin that a caller must get with the trail's answer, or null if it needs none. */
  public @Nullable String pinFor(Caller caller, Trail trail) {
    Membership membership = trail.membership();
    return membership == null || membership.settings().pinCookie() == null
        ? null
        : pins.valueFor(caller, membership, trail);
  }

  /** Starts a call that no adapter follows, or returns null if no node has been seen yet. */
  public @Nullable Call start(ServiceInstance instance, @Nullable Object context) {
    Membership membership = tracker.current();
    if (membership == null) {
      return null;
    }
    long key = Health.hash(context == null ? null : keys().extract(context, Context.empty()));
    return health.start(membership.idOf(instance), membership, key, false);
  }

  void use(ServiceSettings next) {
    tracker.use(next);
    missingKeys = new MissingKeys();
    noticed.clear();
    hotKeys = hotKeysUnder(next);
    current = new Current(next, new KeyExtractor(name, next, resolvers));
  }

  private @Nullable HotKeys hotKeysUnder(ServiceSettings settings) {
    return settings.hotKeys() == 0
        ? null
        : Objects.requireNonNullElseGet(
            hotKeys, () -> new HotKeys(clock, bound -> ThreadLocalRandom.current().nextInt(bound)));
  }

  /** Returns the busiest keys with their owners, or null if they are not counted. */
  public @Nullable List<HotKeys.HotKey> hotKeys() {
    Membership membership = tracker.current();
    HotKeys hot = hotKeys;
    return hot == null || membership == null
        ? null
        : hot.busiest(settings().hotKeys(), membership.placement());
  }

  /** Returns the name, in lower case. */
  public String name() {
    return name;
  }

  public ServiceSettings settings() {
    return current.settings();
  }

  public KeyExtractor keys() {
    return current.keys();
  }

  /**
   * Logs what a request has shown to be wrong, and keeps it until the service's settings change.
   */
  public void warnOnce(String warning) {
    if (!noticed.contains(warning) && noticed.add(warning)) {
      LOG.warn(Names.printable("Service '" + name + "' - " + warning));
    }
  }

  /** Returns what requests have shown to be wrong, such as that most have no key. */
  public List<String> warnings() {
    return Stream.concat(
            missingKeys.warning(settings(), keys()::describe).stream(), noticed.stream())
        .toList();
  }

  public MembershipTracker tracker() {
    return tracker;
  }

  /** Returns the health of the nodes, up to date. */
  public Health health() {
    health.review();
    return health;
  }

  public OpenConnections connections() {
    return connections;
  }

  public Router router() {
    return router;
  }

  /** Returns how many requests were refused for want of a key. */
  public long refusedForNoKey() {
    return refusedForNoKey.sum();
  }

  /** Returns how many requests were refused because every node was drained. */
  public long refusedAsDrained() {
    return refusedAsDrained.sum();
  }
}
