package dev.hashing;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.TreeMap;

/** What happens to the keys when one placement replaces another. */
public final class Movement {

  private static final int DEFAULT_SAMPLE_SIZE = 100_000;

  /**
   * Keys that go from one node to another.
   *
   * @param from the id of their owner before
   * @param to the id of their owner after
   * @param fraction their part of all keys
   */
  public record Transfer(String from, String to, double fraction) {}

  private final List<Transfer> transfers;
  private final boolean exact;
  private final double fraction;
  private final double minimum;

  private Movement(Tally tally, boolean exact) {
    this.transfers = tally.transfers();
    this.exact = exact;
    this.fraction = Math.min(1, transfers.stream().mapToDouble(Transfer::fraction).sum());
    Map<String, Double> gains = new TreeMap<>();
    for (Transfer transfer : transfers) {
      gains.merge(transfer.to(), transfer.fraction(), Double::sum);
      gains.merge(transfer.from(), -transfer.fraction(), Double::sum);
    }
    this.minimum =
        Math.min(fraction, gains.values().stream().mapToDouble(gain -> Math.max(0, gain)).sum());
  }

  /** Compares two placements, by a sample of 100,000 keys where no exact answer is known. */
  public static Movement between(Placement before, Placement after) {
    return between(before, after, DEFAULT_SAMPLE_SIZE);
  }

  /**
   * Compares two placements. The answer is exact for two tables of one size, two rings that hash
   * keys alike, and two rendezvous placements unless over 262,144 pairs of nodes trade keys.
   * Otherwise it comes from a sample, which is the same on every call.
   *
   * @throws NoSuchElementException if either placement has no weighted node
   */
  public static Movement between(Placement before, Placement after, int sampleSize) {
    if (sampleSize < 1) {
      throw new IllegalArgumentException("sampleSize is " + sampleSize + "; it must be 1 or more");
    }
    Tally tally = new Tally(before, after);
    boolean exact = compareExactly(before, after, tally);
    if (!exact) {
      for (int i = 0; i < sampleSize; i++) {
        byte[] key = HexFormat.of().toHexDigits(Hashes.splitMix(0, i)).getBytes(UTF_8);
        tally.add(before.owner(key).id(), after.owner(key).id(), 1.0 / sampleSize);
      }
    }
    return new Movement(tally, exact);
  }

  private static boolean compareExactly(Placement before, Placement after, Tally tally) {
    if (before instanceof RingPlacement a
        && after instanceof RingPlacement b
        && a.sharesKeySpace(b)) {
      a.compare(b, tally);
      return true;
    }
    if (!before.strategy().equals(after.strategy())) {
      return false;
    }
    if (before instanceof TablePlacement a && after instanceof TablePlacement b) {
      a.compare(b, tally);
      return true;
    }
    return before instanceof RendezvousPlacement
        && RendezvousMovement.compare(before, after, tally);
  }

  /** Returns the fraction of all keys that change owner. */
  public double fraction() {
    return fraction;
  }

  /** Returns the least fraction that any method would have to move to reach the same shares. */
  public double minimum() {
    return minimum;
  }

  /** Returns whether the figures cover the whole key space, not a sample. */
  public boolean exact() {
    return exact;
  }

  /** Returns who gives keys to whom, the largest transfer first. */
  public List<Transfer> transfers() {
    return transfers;
  }

  @Override
  public String toString() {
    return String.format(
        Locale.ROOT, "%s%.2f%% of keys move", exact ? "" : "about ", 100 * fraction);
  }
}
