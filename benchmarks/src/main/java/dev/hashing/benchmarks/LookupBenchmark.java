package dev.hashing.benchmarks;

import dev.hashing.Node;
import dev.hashing.Placement;
import java.util.List;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** Lookups by key. */
@SuppressWarnings("NullAway.Init") // JMH sets the parameters and calls the set-up
public class LookupBenchmark extends Timed {

  /** A built placement of any contender. */
  @State(Scope.Benchmark)
  public static class Any {
    @Param("RENDEZVOUS")
    Contender contender;

    @Param("100")
    int nodes;

    @Param("EQUAL")
    Weights weights;

    Locator locator;

    @Setup
    public void build() {
      locator = contender.builder(weights.fleet(nodes)).get();
    }
  }

  /** A placement of one of our strategies. */
  @State(Scope.Benchmark)
  public static class Ours {
    @Param("RENDEZVOUS")
    Contender contender;

    @Param("100")
    int nodes;

    @Param("EQUAL")
    Weights weights;

    Placement placement;

    @Setup
    public void build() {
      placement = contender.strategy().place(weights.fleet(nodes));
    }
  }

  /** Encoding and hashing the key, which every contender must do. */
  @Benchmark
  public long floor(Keys keys) {
    return JumpPeers.hash(keys.next());
  }

  @Benchmark
  public Object owner(Any state, Keys keys) {
    return state.locator.locate(keys.next());
  }

  @Benchmark
  public List<Node> threeOwners(Ours state, Keys keys) {
    return state.placement.owners(keys.next(), 3);
  }

  /** For the allocation profiler. */
  @Benchmark
  public Node ownerOfBytes(Ours state, Keys keys) {
    return state.placement.owner(keys.nextBytes());
  }
}
