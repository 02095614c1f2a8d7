package dev.hashing.spring.internal.service;

import static java.util.Objects.requireNonNull;

import dev.hashing.spring.internal.config.Names;
import dev.hashing.spring.internal.config.ServiceSettings;
import dev.hashing.spring.internal.membership.InstanceSource;
import dev.hashing.spring.internal.membership.Membership;
import dev.hashing.spring.internal.membership.Offer;
import dev.hashing.spring.internal.routing.Trail;
import dev.hashing.spring.internal.service.OpenConnection.Place;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.loadbalancer.Request;
import reactor.core.publisher.Mono;

/**
 * Closes the WebSockets and event streams of one service whose keys have moved.
 *
 * <p>Nothing announces that a key's turn in a warm-up has come, or that Spring's cached list has
 * run out, and there may be no request to notice. So while any connection is open, a worker looks
 * once a second. It asks where a key belongs only if the membership has changed, or the connection
 * is away from its owner. Those that it finds moved get evenly spaced turns, and each is asked
 * about once more at its turn.
 */
public final class OpenConnections {
  private static final Log LOG = LogFactory.getLog(OpenConnections.class);
  private static final Duration TICK = Duration.ofMillis(100);
  private static final long BETWEEN_LOOKS_MILLIS = 1000;
  private static final Duration LONGEST_WAIT = Duration.ofSeconds(10);
  private static final String UNREPEATABLE =
      "close-moved leaves some connections open. The service's supplier filters nodes by something"
          + " that is not in the request, such as a thread-local, so it cannot be asked again";

  private static final class Entry {
    final OpenConnection connection;

    /** The membership under which it was found at home. */
    @Nullable Membership homeIn;

    /** How far into the {@code close-moved} time it is closed, or 0 if it has not moved. */
    double turn;

    long movedAt;
    boolean done;

    Entry(OpenConnection connection) {
      this.connection = connection;
    }

    boolean isDue(long now, Duration spread) {
      return turn > 0 && (double) (now - movedAt) >= turn * (double) spread.toMillis();
    }
  }

  private final HashedService service;
  private final InstantSource clock;
  private final Executor worker;
  private final Queue<OpenConnection> arrivals = new ConcurrentLinkedQueue<>();
  private final AtomicBoolean ticking = new AtomicBoolean();
  private volatile boolean stopped;

  // Only a tick touches these.
  private final List<Entry> entries = new ArrayList<>();
  private long nextLook = Long.MIN_VALUE;

  OpenConnections(HashedService service, InstantSource clock, Executor worker) {
    this.service = service;
    this.clock = clock;
    this.worker = worker;
  }

  /** Returns whether a connection that was routed so is to be closed when its key moves. */
  public boolean covers(Trail trail) {
    return spread() != null
        && trail.key() != null
        && trail.call() != null
        && !"spill".equals(trail.reason());
  }

  /** Follows a connection that this {@link #covers}, until its call ends. */
  public void add(
      InstanceSource source, @Nullable Request<?> request, Trail trail, Runnable close) {
    arrivals.add(new OpenConnection(source, request, trail, close));
    wake();
  }

  /** Leaves every connection open from now on. */
  void stop() {
    stopped = true;
  }

  private @Nullable Duration spread() {
    ServiceSettings settings = service.settings();
    return settings.pinCookie() == null ? settings.properties().closeMoved() : null;
  }

  private void wake() {
    if (!stopped && ticking.compareAndSet(false, true)) {
      Mono.delay(TICK).subscribe(unused -> worker.execute(this::tickAndGoOn));
    }
  }

  private void tickAndGoOn() {
    try {
      tick();
    } catch (RuntimeException e) {
      LOG.warn(
          Names.printable(
              "Could not find out which connections to service '" + service.name() + "' moved"),
          e);
    } finally {
      boolean any = !entries.isEmpty();
      ticking.set(false);
      if (any || !arrivals.isEmpty()) {
        wake();
      }
    }
  }

  /** Catches up with the clock. It may wait for discovery. */
  public synchronized void tick() {
    for (OpenConnection next = arrivals.poll(); next != null; next = arrivals.poll()) {
      entries.add(new Entry(next));
    }
    entries.removeIf(entry -> entry.done || entry.connection.hasEnded());
    Duration spread = spread();
    if (spread == null || stopped) {
      entries.forEach(entry -> entry.turn = 0);
      return;
    }
    long now = clock.millis();
    boolean looking = now >= nextLook && !entries.isEmpty();
    nextLook = looking ? now + BETWEEN_LOOKS_MILLIS : nextLook;
    Map<InstanceSource, Offer> wholes = new HashMap<>();
    List<Entry> moved = new ArrayList<>();
    for (Entry entry : entries) {
      boolean due = entry.isDue(now, spread);
      if (!looking && !due) {
        continue;
      }
      Offer whole = wholes.computeIfAbsent(entry.connection.source(), this::wholeOffer);
      if (!hasMoved(entry, whole)) {
        entry.turn = 0;
      } else if (due) {
        entry.done = true;
        entry.connection.close();
      } else if (entry.turn == 0) {
        moved.add(entry);
      }
    }
    giveTurns(moved, now, spread);
  }

  private Offer wholeOffer(InstanceSource source) {
    return requireNonNull(service.tracker().offer(source, service.settings()).block(LONGEST_WAIT));
  }

  private boolean hasMoved(Entry entry, Offer whole) {
    if (Objects.equals(entry.homeIn, whole.membership())) {
      return false;
    }
    OpenConnection connection = entry.connection;
    InstanceSource source = connection.source();
    Offer offer =
        source.filtersByRequest() || whole.isDrained()
            ? service
                .tracker()
                .offer(source, connection.request(), service.settings())
                .block(LONGEST_WAIT)
            : whole;
    if (offer == null) {
      return false;
    }
    if (source.filtersByRequest() && connection.contradicts(offer)) {
      service.warnOnce(UNREPEATABLE);
      entry.done = true;
      return false;
    }
    Place place = connection.placeIn(offer, service.router(), service.health());
    entry.homeIn = place == Place.HOME ? whole.membership() : null;
    return place == Place.MOVED;
  }

  /** The connections of one key get neighbouring turns, so that they are apart only briefly. */
  private void giveTurns(List<Entry> moved, long now, Duration spread) {
    moved.sort(Comparator.comparingLong(entry -> entry.connection.keyHash()));
    for (int i = 0; i < moved.size(); i++) {
      moved.get(i).movedAt = now;
      moved.get(i).turn = (i + 0.5) / moved.size();
    }
    if (!moved.isEmpty()) {
      LOG.info(
          Names.printable(
              "Service '%s' - closing %d connection(s) over %d ms, since their keys have moved"
                  .formatted(service.name(), moved.size(), spread.toMillis())));
    }
  }
}
