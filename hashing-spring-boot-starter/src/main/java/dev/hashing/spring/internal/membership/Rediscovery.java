package dev.hashing.spring.internal.membership;

import java.time.Duration;
import java.time.InstantSource;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArraySet;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;

/**
 * Has discovery asked again long before Spring's cache runs out: when its client announces a
 * change, and when a node cannot be reached. In the second case the registry may not know yet, so
 * it is asked a few more times, ever more rarely. It is never asked more than once a second, and no
 * request waits for it.
 */
final class Rediscovery {
  private static final Log LOG = LogFactory.getLog(Rediscovery.class);
  private static final long SHORTEST_GAP_MILLIS = 1000;
  private static final long LONGEST_GAP_MILLIS = 16_000;
  private static final long NEVER = Long.MAX_VALUE;

  private final InstantSource clock;
  private final Scheduler worker;
  private final Duration timeout;
  private final Mono<?> update;
  private final Set<InstanceSource> sources = new CopyOnWriteArraySet<>();
  private volatile long due = NEVER;
  private long earliest = Long.MIN_VALUE;
  private long gap;

  /** Whether a change has been announced since discovery was last asked. */
  private boolean announced;

  /** Whether discovery is being asked, or will be once the second is up. */
  private boolean busy;

  private boolean closed;

  /**
   * Makes one that has asked nothing yet.
   *
   * @param update applies an announced change, so that it does not wait for a request
   */
  Rediscovery(InstantSource clock, Scheduler worker, Duration timeout, Mono<?> update) {
    this.clock = clock;
    this.worker = worker;
    this.timeout = timeout;
    this.update = update;
  }

  /** Adds a source whose cache is to be renewed. */
  void add(InstanceSource source) {
    if (!sources.contains(source)) {
      sources.add(source);
    }
  }

  /** Notes a request, which stands in for a timer. */
  void sawRequest(InstanceSource source) {
    add(source);
    if (due != NEVER && clock.millis() >= due) {
      askIfDue();
    }
  }

  synchronized void sawUnreachableNode() {
    gap = SHORTEST_GAP_MILLIS;
    due = earliest;
    askIfDue();
  }

  synchronized void sawAnnouncement() {
    announced = true;
    askIfAnnounced();
  }

  synchronized void close() {
    closed = true;
  }

  private synchronized void askIfDue() {
    if (!busy && clock.millis() >= Math.max(due, earliest)) {
      ask();
    }
  }

  /** One that comes too soon waits on a timer, since an idle client has no request to wake it. */
  private synchronized void askIfAnnounced() {
    if (busy || !announced) {
      return;
    }
    long now = clock.millis();
    if (now >= earliest) {
      ask();
    } else {
      busy = true;
      long wait = Math.min(earliest - now, SHORTEST_GAP_MILLIS);
      Mono.delay(Duration.ofMillis(wait)).subscribe(tick -> ask());
    }
  }

  private synchronized void ask() {
    if (closed) {
      return;
    }
    long now = clock.millis();
    busy = true;
    earliest = now + SHORTEST_GAP_MILLIS;
    if (now >= due) {
      due = gap > LONGEST_GAP_MILLIS ? NEVER : now + gap;
      gap *= 2;
    }
    Mono<?> afterwards = announced ? update.subscribeOn(worker) : Mono.empty();
    announced = false;
    Flux.fromIterable(sources)
        .flatMap(source -> source.renewCache().subscribeOn(worker))
        .then(afterwards)
        .timeout(timeout)
        .doFinally(signal -> answered())
        .subscribe(
            null, error -> LOG.debug("Discovery did not answer; the cached list stays", error));
  }

  private synchronized void answered() {
    busy = false;
    askIfAnnounced();
  }
}
