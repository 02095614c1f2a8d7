package dev.hashing.spring.internal.membership;

import static java.util.Objects.requireNonNull;

import dev.hashing.spring.internal.config.ServiceSettings;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.loadbalancer.Request;
import reactor.core.publisher.Mono;

/**
 * Follows the membership of one service.
 *
 * <p>The membership is what the supplier lists when no request is given. A request's own list
 * usually matches a recent {@link Offer}, at no cost. If it does not, and differs from the
 * membership, the whole list is fetched: once, however many threads ask, and off the event loop.
 */
@SuppressWarnings("ReferenceEquality") // settings and memberships are replaced, never changed
public final class MembershipTracker {

  private static final int RECENT_OFFERS = 8;
  private static final Duration FETCH_TIMEOUT = Duration.ofSeconds(10);

  /** Hears of each change, one at a time, before any request is routed by it. */
  public interface Listener {
    void changed(@Nullable Membership before, Membership after);
  }

  private record State(@Nullable Membership membership, List<Offer> recent) {}

  private final InstantSource clock;
  private final Listener listener;
  private final PlacementCache placements = new PlacementCache();
  private final AtomicReference<State> state = new AtomicReference<>(new State(null, List.of()));
  private final SingleFlight<Offer> refresh = new SingleFlight<>(Mono.defer(this::fetch));

  private volatile ServiceSettings settings;

  /** One name in two letter cases has two contexts. The first to find instances speaks for both. */
  private volatile InstanceSource primary;

  /** Stands in for the whole list when that is slow, or a supplier answers only to requests. */
  private volatile List<ServiceInstance> lastSeen = List.of();

  public MembershipTracker(
      ServiceSettings settings, InstanceSource source, InstantSource clock, Listener listener) {
    this.settings = settings;
    this.primary = source;
    this.clock = clock;
    this.listener = listener;
  }

  /** Sets the settings that the next membership will have. */
  public void use(ServiceSettings next) {
    settings = next;
  }

  /** Returns the last membership seen, or null before the first. */
  public @Nullable Membership current() {
    return state().membership();
  }

  /** Returns how many placements have been built. */
  public long builds() {
    return placements.builds();
  }

  /** Returns how long those builds took. */
  public long buildNanos() {
    return placements.buildNanos();
  }

  private State state() {
    return requireNonNull(state.get());
  }

  /** Returns the offer that any request would get from this source, if it is known at once. */
  public @Nullable Offer known(InstanceSource source, ServiceSettings under) {
    List<?> list = source.peek();
    if (list != null) {
      for (Offer offer : state().recent()) {
        if (offer.isWholeOf(list, under)) {
          return offer;
        }
      }
    }
    return null;
  }

  /** Returns the offer for a request, under the settings that its key was read by. */
  public Mono<Offer> offer(
      InstanceSource source, @Nullable Request<?> request, ServiceSettings under) {
    return source
        .offeredTo(request)
        .defaultIfEmpty(List.of())
        .flatMap(list -> resolve(source, list, under));
  }

  /** Returns the offer for a caller that has no request to filter by. */
  public Mono<Offer> offer(InstanceSource source, ServiceSettings under) {
    return source.all().defaultIfEmpty(List.of()).flatMap(list -> resolve(source, list, under));
  }

  /** Asks the supplier for the whole list, and returns it as an offer. */
  public Mono<Offer> refresh() {
    return refresh.run();
  }

  private Mono<Offer> resolve(
      InstanceSource source, List<ServiceInstance> list, ServiceSettings under) {
    long now = clock.millis();
    State seen = state();
    for (Offer offer : seen.recent()) {
      if (offer.matches(list, under, now)) {
        return Mono.just(offer);
      }
    }
    Offer.Snapshot snapshot = Offer.Snapshot.of(list, under);
    Membership membership = seen.membership();
    if (membership != null && membership.isSameAs(snapshot.listing(), under)) {
      return Mono.just(remember(membership, new Offer(membership, snapshot, true, now)));
    }
    if (!list.isEmpty() && (membership == null || membership.ids().isEmpty())) {
      primary = source;
    }
    lastSeen = list;
    return refresh().map(whole -> within(whole.membership(), snapshot, under));
  }

  private Offer within(Membership membership, Offer.Snapshot snapshot, ServiceSettings under) {
    Listing listing = snapshot.listing();
    // A list that is no part of the whole one is stale, or comes from a supplier that adds nodes.
    Membership ordering = membership.contains(listing, under) ? membership : build(listing, under);
    return remember(
        membership,
        new Offer(ordering, snapshot, membership.isSameAs(listing, under), clock.millis()));
  }

  private Membership build(Listing listing, ServiceSettings under) {
    return new Membership(under, listing, placements.place(under.strategy(), listing));
  }

  /** Keeps an offer for later requests, unless the membership has changed meanwhile. */
  private Offer remember(Membership basis, Offer offer) {
    state.updateAndGet(
        now ->
            now.membership() != basis
                ? now
                : new State(
                    basis,
                    Stream.concat(Stream.of(offer), now.recent().stream())
                        .limit(RECENT_OFFERS)
                        .toList()));
    return offer;
  }

  private Mono<Offer> fetch() {
    return primary
        .all()
        .timeout(FETCH_TIMEOUT)
        .doOnNext(list -> lastSeen = list)
        .onErrorComplete()
        .switchIfEmpty(Mono.fromSupplier(() -> lastSeen))
        .publishOn(Background.SCHEDULER)
        .map(this::apply);
  }

  private Offer apply(List<ServiceInstance> list) {
    ServiceSettings under = settings;
    Offer.Snapshot snapshot = Offer.Snapshot.of(list, under);
    Membership membership = current();
    if (membership == null || !membership.isSameAs(snapshot.listing(), under)) {
      Membership before = membership;
      membership = build(snapshot.listing(), under);
      listener.changed(before, membership);
      state.set(new State(membership, List.of()));
    }
    return new Offer(membership, snapshot, true, clock.millis());
  }
}
