package dev.hashing.benchmarks;

import java.net.URI;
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
import org.openjdk.jmh.annotations.Threads;
import org.openjdk.jmh.annotations.Warmup;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.loadbalancer.DefaultRequest;
import org.springframework.cloud.client.loadbalancer.Request;
import org.springframework.cloud.client.loadbalancer.RequestData;
import org.springframework.cloud.client.loadbalancer.RequestDataContext;
import org.springframework.cloud.client.loadbalancer.Response;
import org.springframework.cloud.client.loadbalancer.reactive.ReactiveLoadBalancer;
import org.springframework.cloud.loadbalancer.support.LoadBalancerClientFactory;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.util.LinkedMultiValueMap;
import reactor.core.publisher.Mono;

/** The whole of {@code choose()}, called as Spring's blocking client calls it. */
@State(Scope.Benchmark)
@Warmup(iterations = 6, time = 500, timeUnit = TimeUnit.MILLISECONDS)
@SuppressWarnings("NullAway.Init") // JMH sets the parameters and calls the set-up
public class ChooseBenchmark extends Timed {

  @Param("HASHING")
  Balancer contender;

  @Param("10")
  int nodes;

  private ConfigurableApplicationContext context;
  private ReactiveLoadBalancer<ServiceInstance> balancer;

  /** A request whose header is rewritten for each call, so that it is as fresh as a real one. */
  @State(Scope.Thread)
  public static class Caller {
    private final HttpHeaders headers = new HttpHeaders();
    private final Request<RequestDataContext> request =
        new DefaultRequest<>(
            new RequestDataContext(
                new RequestData(
                    HttpMethod.GET,
                    URI.create("http://orders/"),
                    headers,
                    new LinkedMultiValueMap<>(),
                    new HashMap<>())));

    @Nullable Response<ServiceInstance> choose(
        ReactiveLoadBalancer<ServiceInstance> balancer, String key) {
      headers.set(Balancer.HEADER, key);
      return Mono.from(balancer.choose(request)).block();
    }
  }

  @Setup
  public void start() {
    context =
        contender.start(IntStream.range(0, nodes).mapToObj(Weights::address).toList(), Map.of());
    balancer = context.getBean(LoadBalancerClientFactory.class).getInstance(Balancer.SERVICE);
  }

  @TearDown
  public void stop() {
    context.close();
  }

  @Benchmark
  public @Nullable Object choose(Caller caller, Keys keys) {
    return caller.choose(balancer, keys.next());
  }

  @Benchmark
  @Threads(2)
  public @Nullable Object chooseOnTwoThreads(Caller caller, Keys keys) {
    return choose(caller, keys);
  }
}
