package dev.hashing.benchmarks;

import com.dynatrace.hash4j.consistent.ConsistentHashing;
import dev.hashing.Node;
import dev.hashing.Placement;
import dev.hashing.Strategy;
import dev.hashing.compat.Compatible;
import java.util.List;
import java.util.function.Supplier;

/** Our strategies and their peers, behind one face. */
public enum Contender {
  RENDEZVOUS("`rendezvous`"),
  TABLE("`rendezvous-table`"),
  LARGE_TABLE("`rendezvous-table`, 2^20 slots"),
  RING("`ring`"),
  KETAMA("`ketama`"),
  JUMP_BACK_ANCHOR("hash4j JumpBackAnchorHash"),
  JUMP_BACK("hash4j JumpBackHash"),
  GUAVA_JUMP("Guava jump hash"),
  MAGLEV("Maglev, 65,537 entries"),
  SPYMEMCACHED("spymemcached"),
  DUBBO("Dubbo"),
  ALLGOOD("allgood-consistent-hash");

  final String label;

  Contender(String label) {
    this.label = label;
  }

  boolean takesWeights() {
    return switch (this) {
      case RENDEZVOUS, TABLE, LARGE_TABLE, RING, MAGLEV, SPYMEMCACHED -> true;
      default -> false;
    };
  }

  Strategy strategy() {
    return switch (this) {
      case RENDEZVOUS -> Strategy.rendezvous();
      case TABLE -> Strategy.rendezvousTable();
      case LARGE_TABLE -> Strategy.rendezvousTable(1 << 20);
      case RING -> Strategy.ring();
      case KETAMA -> Compatible.ketama();
      default -> throw new IllegalStateException(label + " is a peer, not a strategy");
    };
  }

  /** Turns the nodes into what the library takes, and returns the build itself, to be timed. */
  Supplier<Locator> builder(List<Node> nodes) {
    return switch (this) {
      case RENDEZVOUS, TABLE, LARGE_TABLE, RING, KETAMA -> () -> new Ours(strategy().place(nodes));
      case JUMP_BACK_ANCHOR -> () -> JumpPeers.anchor(nodes, nodes);
      case JUMP_BACK -> () -> JumpPeers.numbered(nodes, ConsistentHashing.jumpBackHashSplitMix64());
      case GUAVA_JUMP ->
          () -> JumpPeers.numbered(nodes, com.google.common.hash.Hashing::consistentHash);
      case MAGLEV -> () -> new Maglev(nodes);
      case SPYMEMCACHED -> RingPeers.spymemcached(nodes);
      case DUBBO -> RingPeers.dubbo(nodes);
      case ALLGOOD -> RingPeers.allgood(nodes);
    };
  }

  /** Returns the placement after a change. Only the anchor hash remembers what came before. */
  Locator changed(List<Node> before, List<Node> after) {
    return this == JUMP_BACK_ANCHOR ? JumpPeers.anchor(before, after) : builder(after).get();
  }

  private record Ours(Placement placement) implements Locator {
    @Override
    public Object locate(String key) {
      return placement.owner(key);
    }

    @Override
    public String owner(String key) {
      return placement.owner(key).id();
    }
  }
}
