package dev.hashing;

import java.util.Collection;
import java.util.PrimitiveIterator;
import org.jspecify.annotations.Nullable;

/** Rendezvous hashing over a fixed number of slots, with each slot's owner in a table. */
final class TablePlacement extends AbstractPlacement {

  record Factory(int slots, KeyHash hash) implements Strategy {
    Factory {
      if (slots < 16 || slots > 1 << 24 || Integer.bitCount(slots) != 1) {
        throw new IllegalArgumentException(
            "slots is " + slots + "; it must be a power of two from 16 to 16,777,216");
      }
    }

    @Override
    public Placement place(Collection<Node> nodes) {
      return new TablePlacement(this, nodes);
    }

    @Override
    public String name() {
      return "rendezvous-table(" + slots + ")";
    }
  }

  private final KeyHash hash;
  private final SlotRace race;
  private final char[] owners;
  private final int[] slotCounts;

  /**
   * Each slot's second and third node, 16 bits each, remembered from the first time it is asked.
   */
  private volatile int @Nullable [] runnersUp;

  private TablePlacement(Factory factory, Collection<Node> nodes) {
    super(factory, nodes);
    hash = factory.hash();
    race = new SlotRace(weightedNodes(), Integer.numberOfTrailingZeros(factory.slots()), hash);
    owners = SlotTable.build(race);
    slotCounts = new int[Math.max(1, weightedNodes().size())];
    for (char owner : owners) {
      slotCounts[owner]++;
    }
  }

  private int slot(byte[] key) {
    return (int) hash.hash(key) & (owners.length - 1);
  }

  @Override
  protected int ownerIndex(byte[] key) {
    return owners[slot(key)];
  }

  @Override
  protected int[] ownerIndexes(byte[] key, int count) {
    int slot = slot(key);
    if (count > 3) {
      return race.leaders(slot, count);
    }
    int pair = runnersUp(slot);
    return count == 2
        ? new int[] {owners[slot], pair >>> 16}
        : new int[] {owners[slot], pair >>> 16, pair & 0xFFFF};
  }

  /** Threads may race here: each writes the value that the other would, and 0 only means a redo. */
  private int runnersUp(int slot) {
    int[] known = runnersUp;
    if (known == null) {
      known = new int[owners.length];
      runnersUp = known;
    }
    int pair = known[slot];
    if (pair == 0) {
      int[] leaders = race.leaders(slot, Math.min(3, race.arrivals.size()));
      pair = leaders[1] << 16 | (leaders.length == 3 ? leaders[2] : 0xFFFF);
      known[slot] = pair;
    }
    return pair;
  }

  @Override
  protected PrimitiveIterator.OfInt order(byte[] key) {
    int slot = slot(key);
    return new RaceOrder(race, slot, owners[slot]);
  }

  @Override
  protected double shareAt(int index) {
    return (double) slotCounts[index] / owners.length;
  }

  /** Adds every slot to the tally. The other placement must be of an equal strategy. */
  void compare(TablePlacement after, Tally tally) {
    for (int slot = 0; slot < owners.length; slot++) {
      tally.add(owners[slot], after.owners[slot], 1.0 / owners.length);
    }
  }
}
