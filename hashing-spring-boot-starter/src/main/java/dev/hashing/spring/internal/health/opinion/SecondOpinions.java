package dev.hashing.spring.internal.health.opinion;

import dev.hashing.spring.internal.health.evidence.Answers;
import dev.hashing.spring.internal.health.evidence.Attempt;
import dev.hashing.spring.internal.health.evidence.Verdict;
import java.time.InstantSource;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * Moves a key that keeps failing to its next node, alone. It never ejects a node. This serves the
 * keys of a node that has too few to be an outlier, and a key whose data is bad on one node.
 *
 * <p>A key that the next node answers stays there for a while, and for twice as long each time that
 * its owner fails it again. A key that two more nodes fail is itself at fault, and returns. A 500
 * or a long wait usually comes of the request, so they move a key only while its node answers no
 * other key well.
 */
public final class SecondOpinions {
  private static final int SLOTS = 4096;

  private final AtomicReferenceArray<@Nullable FailingKey> keys = new AtomicReferenceArray<>(SLOTS);
  private final InstantSource clock;
  private final Answers answers;

  /** The node that failed last, and how often that has changed. */
  private final AtomicReference<@Nullable String> lastToFail = new AtomicReference<>();

  private final AtomicLong streaks = new AtomicLong();

  public SecondOpinions(InstantSource clock, Answers answers) {
    this.clock = clock;
    this.answers = answers;
  }

  private static int slot(long key) {
    return (int) (key >>> 32) & (SLOTS - 1);
  }

  private @Nullable FailingKey find(long key) {
    FailingKey found = keys.get(slot(key));
    return found != null && found.key == key ? found : null;
  }

  /**
   * Returns whether the key must pass this node over.
   *
   * @param inZone whether the node is preferred, and some others are not
   */
  public boolean avoids(long key, String id, boolean inZone) {
    FailingKey found = find(key);
    return found != null && found.avoids(id, inZone, clock.millis());
  }

  /** Returns whether the key has been failing on other nodes than this. */
  public boolean failsElsewhere(long key, String id) {
    FailingKey found = find(key);
    return found != null && found.failsBesides(id, clock.millis());
  }

  public void good(Attempt attempt) {
    FailingKey found = find(attempt.key());
    if (found != null && found.good(attempt)) {
      keys.compareAndSet(slot(attempt.key()), found, null);
    }
  }

  /** Counts a call that failed, was slow or went unanswered. Its status is 0 if it had none. */
  public void bad(Attempt attempt, Verdict verdict, int status) {
    if (attempt.key() == Attempt.NO_KEY) {
      return;
    }
    long now = clock.millis();
    FailingKey.Failure failure =
        new FailingKey.Failure(
            attempt,
            status == 500 || verdict != Verdict.FAILING,
            verdict == Verdict.UNANSWERED,
            attempt.id().equals(lastToFail.getAndSet(attempt.id()))
                ? streaks.get()
                : streaks.incrementAndGet());
    // A key that has moved or been blamed keeps its slot.
    FailingKey holder =
        keys.updateAndGet(
            slot(attempt.key()),
            found ->
                found != null && (found.key == attempt.key() || found.isSettled(now))
                    ? found
                    : new FailingKey(attempt.key()));
    if (holder != null && holder.key == attempt.key()) {
      holder.bad(failure, answers.latest(), now);
    }
  }

  /** Forgets every key. */
  public void reset() {
    for (int i = 0; i < SLOTS; i++) {
      keys.set(i, null);
    }
  }
}
