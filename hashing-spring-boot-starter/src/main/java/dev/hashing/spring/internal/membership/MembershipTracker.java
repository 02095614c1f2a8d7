package dev.hashing.spring.internal.membership;

import static java.util.Objects.requireNonNull;

import dev.hashing.spring.internal.config.ServiceSettings;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BiConsumer;
import java.util.stream.Stream;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.loadbalancer.Request;
import org.springframework.context.ApplicationEventPublisher;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/**
 * Follows the membership of one service: what its supplier lists when no request is given.
 *
 * <p>Every request asks the supplier, and is routed among the instances that it got. Its list
 * usually matches a recent {@link Offer}, at no cost. A new list becomes the membership, unless the
 * supplier filters by request. Then the whole list is asked for too, but no request waits for it.
 */
@SuppressWarnings("ReferenceEquality") // settings and memberships are replaced, never changed
public final class MembershipTracker {
  private static final Log LOG = LogFactory.getLog(MembershipTracker.class);
  private static final int RECENT_OFFERS = 8;
  private static final Duration FETCH_TIMEOUT = Duration.ofSeconds(10);

  /** Only the whole list can tell a node that is filtered out from one that has left. */
  private static final long SURVEY_MILLIS = 1000;

  /** The offer of the whole membership, and those of its recent lists. */
  private record State(@Nullable Offer whole, List<Offer> recent) {}

  private final InstantSource clock;
  private final Scheduler worker;
  private final PlacementCache placements;
  private final ChangeReporter reporter;
  private final Rediscovery rediscovery;
  private final BiConsumer<@Nullable Membership, Membership> listener;
  private final AtomicBoolean surveying = new AtomicBoolean();
  private volatile State state = new State(null, List.of());
  private volatile long nextSurvey = Long.MIN_VALUE;
  private volatile ServiceSettings settings;

  /** One name in two letter cases has two contexts. The first to find instances speaks for both. */
  private volatile InstanceSource primary;

  /**
   * Makes a tracker.
   *
   * @param listener hears of each change, one at a time, before any request is routed by it
   */
  public MembershipTracker(
      String service,
      ServiceSettings settings,
      InstanceSource source,
      InstantSource clock,
      Executor worker,
      ApplicationEventPublisher publisher,
      BiConsumer<@Nullable Membership, Membership> listener) {
    this.settings = settings;
    this.primary = source;
    this.clock = clock;
    this.worker = Schedulers.fromExecutor(worker);
    this.placements = new PlacementCache(clock, worker);
    this.reporter = new ChangeReporter(service, publisher, worker);
    this.rediscovery = new Rediscovery(clock, this.worker, FETCH_TIMEOUT, Mono.defer(this::update));
    this.listener = listener;
    rediscovery.add(source);
  }

  /** Changes the settings, and applies them without waiting for a request. */
  public void use(ServiceSettings next) {
    settings = next;
    refresh().subscribe(null, e -> LOG.warn("Could not apply the new hashing properties yet", e));
  }

  /** Says that a node could not be reached, so that the list may be out of date. */
  public void sawUnreachableNode() {
    rediscovery.sawUnreachableNode();
  }

  /** Says that the discovery client has announced a change. Does not block. */
  public void registryChanged() {
    rediscovery.sawAnnouncement();
  }

  /** Stops asking discovery in the background. */
  public void close() {
    rediscovery.close();
  }

  /** Returns the last membership seen, or null before the first. */
  public @Nullable Membership current() {
    Offer whole = state.whole();
    return whole == null ? null : whole.membership();
  }

  /** Returns how many placements have been built. */
  public long builds() {
    return placements.builds();
  }

  /** Returns how long those builds took. */
  public long buildNanos() {
    return placements.buildNanos();
  }

  /** Asks the supplier for a request's offer, under the settings that its key was read by. */
  public Mono<Offer> offer(
      InstanceSource source, @Nullable Request<?> request, ServiceSettings under) {
    rediscovery.sawRequest(source);
    Membership before = current();
    boolean unfiltered = !source.filtersByRequest();
    return source
        .offeredTo(request)
        .flatMap(
            list -> {
              Offer known = known(list, unfiltered && source == primary, under);
              return known != null
                  ? widen(known, source, request)
                  : learn(source, list, unfiltered, under, before)
                      .flatMap(offer -> widen(offer, source, request));
            });
  }

  /** Asks the supplier for the offer of a caller that has no request to filter by. */
  public Mono<Offer> offer(InstanceSource source, ServiceSettings under) {
    rediscovery.add(source);
    return offerOfAll(source, source.all(), under);
  }

  /** Follows the whole list, unless it is empty: a failure of discovery looks like that too. */
  private Mono<Offer> update() {
    InstanceSource source = primary;
    return offerOfAll(source, source.all().filter(list -> !list.isEmpty()), settings);
  }

  private Mono<Offer> offerOfAll(
      InstanceSource source, Mono<List<ServiceInstance>> all, ServiceSettings under) {
    Membership before = current();
    return all.flatMap(
        list -> {
          Offer known = known(list, source == primary, under);
          return known != null ? Mono.just(known) : learn(source, list, true, under, before);
        });
  }

  /** If all the nodes of an offer are drained, returns those that the supplier passed over. */
  public Mono<Offer> widen(Offer offer, InstanceSource source, @Nullable Request<?> request) {
    if (!offer.isDrained()) {
      return Mono.just(offer);
    }
    ServiceSettings under = offer.membership().settings();
    return source
        .widerFor(request)
        .concatMap(
            list -> {
              Offer known = known(list, false, under);
              return known != null ? Mono.just(known) : part(source, snapshot(list, under));
            })
        .filter(wider -> !wider.isEmpty() && !wider.isDrained())
        .next()
        .defaultIfEmpty(offer);
  }

  /** Asks for the whole list, off the caller's thread. If that fails, the last one stands. */
  public Mono<Offer> refresh() {
    return Mono.defer(() -> offer(primary, settings))
        .subscribeOn(worker)
        .timeout(FETCH_TIMEOUT)
        .onErrorResume(
            failed -> {
              Offer last = state.whole();
              return last != null ? Mono.just(last) : adopt(snapshot(List.of(), settings), null);
            });
  }

  /**
   * Returns the offer for a list that is not known.
   *
   * @param before the membership at the time when the list was asked for
   */
  private Mono<Offer> learn(
      InstanceSource source,
      List<ServiceInstance> list,
      boolean unfiltered,
      ServiceSettings under,
      @Nullable Membership before) {
    if (!list.isEmpty() && (before == null || before.ids().isEmpty())) {
      primary = source;
    }
    Snapshot snapshot = snapshot(list, under);
    return unfiltered && source == primary
        ? adopt(snapshot, before)
        : survey(list, snapshot.listing()).then(Mono.defer(() -> part(source, snapshot)));
  }

  /** Returns a recent offer for the list. A whole list must be the membership's own. */
  private @Nullable Offer known(List<ServiceInstance> list, boolean whole, ServiceSettings under) {
    long now = clock.millis();
    State known = state;
    if (known.whole() != null && known.whole().matches(list, under, now)) {
      return known.whole();
    }
    for (Offer offer : whole ? List.<Offer>of() : known.recent()) {
      if (offer.matches(list, under, now)) {
        return offer;
      }
    }
    return null;
  }

  private Snapshot snapshot(List<ServiceInstance> list, ServiceSettings under) {
    Offer whole = state.whole();
    return new Snapshot(list, whole == null ? List.of() : whole.instances(), under, clock.millis());
  }

  /** Makes a whole list the membership. */
  private Mono<Offer> adopt(Snapshot snapshot, @Nullable Membership before) {
    Membership known = current();
    Mono<Membership> next =
        known != null && known.isSameAs(snapshot.listing(), clock.millis())
            ? Mono.just(known)
            : build(snapshot.listing());
    return next.map(membership -> install(membership, snapshot, before));
  }

  /** A list that was asked for before the last change may be older than it, and changes nothing. */
  private synchronized Offer install(
      Membership next, Snapshot snapshot, @Nullable Membership before) {
    Membership known = current();
    if (known != null && known.isSameAs(snapshot.listing(), clock.millis())) {
      Offer offer = new Offer(known, snapshot);
      state = new State(offer, state.recent());
      return offer;
    }
    Offer offer = new Offer(next, snapshot);
    boolean newer = known == before || (known != null && known.settings() != settings);
    if (newer && next.settings() == settings) {
      listener.accept(known, next);
      state = new State(offer, List.of());
      reporter.changed(known, next);
    }
    return offer;
  }

  /**
   * Brings the membership up to date, if a request's list gives cause. It completes at once unless
   * the supplier has the whole list at hand.
   *
   * @param seen stands in for the whole list if the supplier answers only to requests
   */
  private Mono<?> survey(List<ServiceInstance> seen, Listing listing) {
    Membership before = current();
    boolean due = before == null || !before.contains(listing) || clock.millis() >= nextSurvey;
    if (!due || !surveying.compareAndSet(false, true)) {
      return Mono.empty();
    }
    nextSurvey = clock.millis() + SURVEY_MILLIS;
    CompletableFuture<List<ServiceInstance>> whole;
    try {
      whole = primary.all().timeout(FETCH_TIMEOUT).onErrorReturn(seen).toFuture();
    } catch (Error fatal) { // which Reactor throws, and does not signal
      surveying.set(false);
      throw fatal;
    }
    boolean atHand = whole.isDone();
    CompletableFuture<Offer> adopted =
        Mono.fromFuture(whole)
            .doOnTerminate(() -> surveying.set(false))
            .flatMap(list -> adopt(snapshot(list, settings), before))
            .toFuture();
    return atHand ? Mono.fromFuture(adopted, true).onErrorComplete() : Mono.empty();
  }

  /** Returns the offer of a list that is not known to be whole, and keeps it for a moment. */
  private Mono<Offer> part(InstanceSource source, Snapshot snapshot) {
    Membership known = current();
    // A list that is no part of the membership is ahead of it, behind it, or of other nodes.
    boolean within = known != null && known.contains(snapshot.listing()) && !source.spansVersions();
    return (within ? Mono.just(requireNonNull(known)) : build(snapshot.listing()))
        .map(ordering -> new Offer(ordering, snapshot, false, clock.millis() + SURVEY_MILLIS))
        .doOnNext(offer -> remember(offer, known));
  }

  private synchronized void remember(Offer offer, @Nullable Membership basis) {
    if (current() == basis) {
      Stream<Offer> recent = Stream.concat(Stream.of(offer), state.recent().stream());
      state = new State(state.whole(), recent.limit(RECENT_OFFERS).toList());
    }
  }

  private Mono<Membership> build(Listing listing) {
    Collection<Member> members = listing.members().values();
    List<Member> preferred =
        members.stream()
            .filter(member -> member.preferred() && member.node().weight() > 0)
            .toList();
    CompletableFuture<PlacementCache.Built> all = placements.place(listing.settings(), members);
    CompletableFuture<PlacementCache.Built> inUse =
        preferred.isEmpty() ? all : placements.place(listing.settings(), preferred);
    return Mono.fromFuture(
        all.thenCombine(inUse, (first, second) -> new Membership(listing, first, second)), true);
  }
}
