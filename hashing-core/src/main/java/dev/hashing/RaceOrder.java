package dev.hashing;

import java.util.NoSuchElementException;
import java.util.PrimitiveIterator;
import org.jspecify.annotations.Nullable;

/** A race's nodes in order of arrival. Most callers stop early, so the work grows in stages. */
final class RaceOrder implements PrimitiveIterator.OfInt {

  private static final int LEADERS = 4;

  private final Race race;
  private final long key;
  private final int winner;
  private int position;
  private int @Nullable [] leaders;
  private @Nullable ArrivalHeap rest;

  RaceOrder(Race race, long key, int winner) {
    this.race = race;
    this.key = key;
    this.winner = winner;
  }

  @Override
  public boolean hasNext() {
    return position < race.arrivals.size();
  }

  @Override
  public int nextInt() {
    if (!hasNext()) {
      throw new NoSuchElementException("Every node has been visited");
    }
    int at = position++;
    if (at == 0) {
      return winner;
    }
    if (at < LEADERS) {
      if (leaders == null) {
        leaders = race.leaders(key, Math.min(LEADERS, race.arrivals.size()));
      }
      return leaders[at];
    }
    if (rest == null) {
      rest = new ArrivalHeap(race, key);
      for (int i = 0; i < at; i++) {
        rest.pop();
      }
    }
    return rest.pop();
  }
}
