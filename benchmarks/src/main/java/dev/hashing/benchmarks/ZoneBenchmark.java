package dev.hashing.benchmarks;

import static java.util.Objects.requireNonNull;

import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.loadbalancer.reactive.ReactiveLoadBalancer;
import org.springframework.cloud.loadbalancer.support.LoadBalancerClientFactory;
import org.springframework.context.ConfigurableApplicationContext;

/** The whole of {@code choose()} for a caller that keeps to its own zone, one of three. */
@State(Scope.Benchmark)
@Warmup(iterations = 8, time = 500, timeUnit = TimeUnit.MILLISECONDS)
@SuppressWarnings("NullAway.Init") // JMH sets the parameters and calls the set-up
public class ZoneBenchmark extends Timed {

  private static final String LOCAL = "zone-0";

  /** The ways to keep to a zone. */
  public enum Way {
    ZONE_SUPPLIER("round robin behind Spring's zone supplier"),
    RENDEZVOUS("`rendezvous` with `prefer`"),
    TABLE("`rendezvous-table` with `prefer`");

    final String label;

    Way(String label) {
      this.label = label;
    }
  }

  @Param("RENDEZVOUS")
  Way contender;

  @Param("1000")
  int nodes;

  private ConfigurableApplicationContext context;
  private ReactiveLoadBalancer<ServiceInstance> balancer;

  @Setup
  public void start() {
    Map<String, String> properties = new HashMap<>(settings());
    for (int i = 0; i < nodes; i++) {
      properties.put(Balancer.instance(i) + "metadata.zone", "zone-" + i % 3);
    }
    Balancer kind = contender == Way.ZONE_SUPPLIER ? Balancer.ROUND_ROBIN : Balancer.HASHING;
    context = kind.start(IntStream.range(0, nodes).mapToObj(Weights::address).toList(), properties);
    balancer = context.getBean(LoadBalancerClientFactory.class).getInstance(Balancer.SERVICE);
    checkThatChoicesAreLocal();
  }

  private Map<String, String> settings() {
    if (contender == Way.ZONE_SUPPLIER) {
      return Map.of(
          "spring.cloud.loadbalancer.configurations",
          "zone-preference",
          "spring.cloud.loadbalancer.zone",
          LOCAL);
    }
    String service = "hashing.services." + Balancer.SERVICE;
    return Map.of(
        service + ".strategy",
        contender == Way.TABLE ? "rendezvous-table" : "rendezvous",
        service + ".prefer.metadata",
        "zone",
        service + ".prefer.value",
        LOCAL);
  }

  private void checkThatChoicesAreLocal() {
    ChooseBenchmark.Caller caller = new ChooseBenchmark.Caller();
    for (String key : Keys.uuids(100)) {
      ServiceInstance chosen =
          requireNonNull(requireNonNull(caller.choose(balancer, key)).getServer());
      if (!LOCAL.equals(requireNonNull(chosen.getMetadata()).get("zone"))) {
        throw new IllegalStateException(contender.label + " left the zone, for " + chosen);
      }
    }
  }

  @TearDown
  public void stop() {
    context.close();
  }

  @Benchmark
  public @Nullable Object chooseInZone(ChooseBenchmark.Caller caller, Keys keys) {
    return caller.choose(balancer, keys.next());
  }
}
