package dev.hashing.spring.internal.membership;

import java.time.Duration;
import java.time.InstantSource;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArraySet;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import reactor.core.publisher.Flux;
import reactor.core.scheduler.Scheduler;

/**
 * Has discovery asked again when a node cannot be reached, since its successor may be known long
 * before Spring's cache runs out. The registry may lag too, so it is asked a few more times, ever
 * more rarely. It is never asked more than once a second, and no request waits for it.
 */
final class Rediscovery {
  private static final Log LOG = LogFactory.getLog(Rediscovery.class);
  private static final long SHORTEST_GAP_MILLIS = 1000;
  private static final long LONGEST_GAP_MILLIS = 16_000;
  private static final long NEVER = Long.MAX_VALUE;

  private final InstantSource clock;
  private final Scheduler worker;
  private final Duration timeout;
  private final Set<InstanceSource> sources = new CopyOnWriteArraySet<>();
  private volatile long due = NEVER;
  private long askedAt = Long.MIN_VALUE;
  private long gap;
  private boolean asking;

  Rediscovery(InstantSource clock, Scheduler worker, Duration timeout) {
    this.clock = clock;
    this.worker = worker;
    this.timeout = timeout;
  }

  /** Notes a request, which stands in for a timer. */
  void sawRequest(InstanceSource source) {
    if (!sources.contains(source)) {
      sources.add(source);
    }
    if (due != NEVER && clock.millis() >= due) {
      askIfDue();
    }
  }

  synchronized void sawUnreachableNode() {
    gap = SHORTEST_GAP_MILLIS;
    due = askedAt + SHORTEST_GAP_MILLIS;
    askIfDue();
  }

  private synchronized void askIfDue() {
    long now = clock.millis();
    if (asking || now < due) {
      return;
    }
    asking = true;
    askedAt = now;
    due = gap > LONGEST_GAP_MILLIS ? NEVER : now + gap;
    gap *= 2;
    Flux.fromIterable(sources)
        .flatMap(source -> source.renewCache().subscribeOn(worker))
        .timeout(timeout)
        .doFinally(signal -> answered())
        .subscribe(
            null, error -> LOG.debug("Discovery did not answer; the cached list stays", error));
  }

  private synchronized void answered() {
    asking = false;
  }
}
