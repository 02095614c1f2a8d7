package dev.hashing;

import java.util.Collection;
import java.util.PrimitiveIterator;
import org.jspecify.annotations.Nullable;

/** Weighted rendezvous hashing: every lookup runs a {@link KeyRace}. */
final class RendezvousPlacement extends AbstractPlacement {

  private static final boolean JIT_VECTORISES_MINIMUM = Runtime.version().feature() >= 21;

  record Factory(KeyHash hash) implements Strategy {
    @Override
    public Placement place(Collection<Node> nodes) {
      return new RendezvousPlacement(this, nodes);
    }

    @Override
    public String name() {
      return "rendezvous";
    }
  }

  private final KeyHash hash;
  private final KeyRace race;
  private final @Nullable MinimumScan scan;

  private RendezvousPlacement(Factory factory, Collection<Node> nodes) {
    super(factory, nodes);
    hash = factory.hash();
    race = new KeyRace(weightedNodes(), hash);
    scan = JIT_VECTORISES_MINIMUM ? MinimumScan.of(race) : null;
  }

  @Override
  protected int ownerIndex(byte[] key) {
    return winner(hash.hash(key));
  }

  private int winner(long key) {
    if (race.arrivals.size() <= Race.FEW) {
      return race.winnerOfAll(key);
    }
    int winner = scan == null ? -1 : scan.winner(key);
    return winner < 0 ? race.winner(key) : winner;
  }

  @Override
  protected int[] ownerIndexes(byte[] key, int count) {
    long hashed = hash.hash(key);
    int[] leaders = scan == null || count > 3 ? null : scan.leaders(hashed, count);
    return leaders == null ? race.leaders(hashed, count) : leaders;
  }

  @Override
  protected PrimitiveIterator.OfInt order(byte[] key) {
    long hashed = hash.hash(key);
    return new RaceOrder(race, hashed, winner(hashed));
  }

  @Override
  protected double shareAt(int index) {
    return race.arrivals.share(index);
  }
}
