package dev.hashing.benchmarks;

import java.util.function.Supplier;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** Building a placement from its nodes. */
@State(Scope.Benchmark)
@SuppressWarnings("NullAway.Init") // JMH sets the parameters and calls the set-up
public class BuildBenchmark extends Timed {

  @Param("TABLE")
  Contender contender;

  @Param("1000")
  int nodes;

  @Param("EQUAL")
  Weights weights;

  private Supplier<Locator> builder;

  @Setup
  public void prepare() {
    builder = contender.builder(weights.fleet(nodes));
  }

  @Benchmark
  public Object build() {
    return builder.get();
  }
}
