package dev.hashing.spring.internal.health;

import static java.util.Objects.requireNonNull;

import com.dynatrace.hash4j.hashing.Hasher64;
import com.dynatrace.hash4j.hashing.Hashing;
import dev.hashing.spring.internal.health.evidence.Attempt;
import dev.hashing.spring.internal.health.evidence.Target;
import dev.hashing.spring.internal.health.opinion.SecondOpinions;
import dev.hashing.spring.internal.health.outlier.Outliers;
import dev.hashing.spring.internal.health.reachability.Dialler;
import dev.hashing.spring.internal.health.reachability.Reachability;
import dev.hashing.spring.internal.membership.Membership;
import java.time.InstantSource;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The calls to one service, and what they have shown of its nodes. Three rules judge them, each by
 * itself: {@link Reachability}, {@link Outliers} and {@link SecondOpinions}. Thread-safe, and a
 * call that goes well takes no lock, unless its key has failed before.
 */
public final class Health {
  /** Seeded, so that the keys of one node have hashes like any others. */
  private static final Hasher64 KEYS = Hashing.xxh3_64(0x626C616D65L);

  private final Monitor monitor;

  /** Takes what to do whenever a call cannot reach its node. */
  public Health(String service, InstantSource clock, Dialler dialler, Runnable onUnreachable) {
    monitor = new Monitor(service, clock, dialler, onUnreachable);
  }

  /** Returns all that is ever kept of a key. */
  public static long hash(byte @Nullable [] key) {
    return key == null ? Attempt.NO_KEY : KEYS.hashBytesToLong(key);
  }

  public Reachability reachability() {
    return monitor.reachability;
  }

  public Outliers outliers() {
    return monitor.outliers;
  }

  public SecondOpinions opinions() {
    return monitor.opinions;
  }

  public NodeHealth node(String id) {
    return monitor.nodes.of(id);
  }

  /** Returns whether the node is unreachable or ejected, even if its trial is due. */
  public boolean isOut(String id) {
    return reachability().isOut(id) || outliers().isOut(id);
  }

  /** Returns whether the node has long failed calls, and answered no key well. */
  public boolean hasLongFailed(String id) {
    return monitor.answers.hasLongFailed(id);
  }

  /** Returns how many calls with no key have been bad. */
  public long keylessFailures() {
    return monitor.answers.keylessFailures();
  }

  /** Returns whether {@code prefer} has a zone, and all its nodes are out. */
  public boolean isZoneOut(Membership fleet) {
    return fleet.prefersSome() && monitor.out.in(fleet).inUse() == fleet.inUse().size();
  }

  /** Returns the weight of the members that are out: of the preferred ones, or of the others. */
  public double weightOut(Membership fleet, boolean preferred) {
    OutNodes.Sums out = monitor.out.in(fleet);
    return preferred ? out.preferredWeight() : out.otherWeight();
  }

  /** Returns how many calls to the service have not ended. */
  public int inFlight() {
    return IntStream.range(0, Load.GROUPS).map(monitor.totals::get).sum();
  }

  /** Returns how many of them are to nodes that are not out: the preferred ones, or the others. */
  public int inFlight(boolean preferred) {
    return monitor.totals.get(preferred ? Load.PREFERRED : 0);
  }

  /**
   * Returns whether the node is ejected, and no trial is open to this key. One that fails on other
   * nodes would prove nothing by failing, so it leaves a trial to others for {@code ejection.time}.
   */
  public boolean isEjectedFor(long key, String id, Membership fleet) {
    return outliers().isOut(id)
        && outliers()
            .bars(
                id,
                opinions().failsElsewhere(key, id)
                    ? fleet.settings().properties().ejection().time().toMillis()
                    : 0);
  }

  /** Lets a request through to a node, unless that is out and another has taken its trial. */
  public boolean admit(String id, Membership fleet) {
    return reachability().admit(id)
        && outliers().admit(id, fleet.settings().properties().ejection());
  }

  /** Starts a call whatever the node's load, for a client that chose the node earlier. */
  public Call start(String id, Membership fleet, long key, boolean retry) {
    return requireNonNull(start(id, fleet, key, retry, Integer.MAX_VALUE));
  }

  /** Starts a call, or returns null if the node has {@code bound} calls in flight already. */
  public @Nullable Call start(String id, Membership fleet, long key, boolean retry, int bound) {
    return Call.start(monitor, id, Target.of(fleet.find(id), fleet), key, retry, bound);
  }

  /**
   * Catches up with the clock. No thread does that, so this comes before each choice and reading.
   */
  public void review() {
    monitor.timers.runDue(monitor.clock.millis());
  }

  /** Takes a new membership. */
  public void changed(@Nullable Membership before, Membership after) {
    monitor.changed(before, after);
  }

  /**
   * Forgets all ejections, evidence and moved keys, and ends the dials. The calls in flight still
   * count as load, but their ends show nothing.
   */
  public void reset() {
    monitor.reset();
  }
}
