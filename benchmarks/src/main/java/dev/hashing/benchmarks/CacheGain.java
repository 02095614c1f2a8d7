package dev.hashing.benchmarks;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.http.HttpStatusCode;
import org.springframework.web.client.RestClient;
import org.springframework.web.client.RestClientException;

/** Hit rate and throughput over real HTTP with Zipf keys, steady and through the loss of a node. */
final class CacheGain {

  private static final int BACKENDS = 8;
  private static final int KEYS = 100_000;
  private static final int CALLERS = 16;
  private static final int WARM_UP = 100_000;
  private static final int PHASE = 40_000;

  private CacheGain() {}

  static String table() {
    System.setProperty("http.maxConnections", Integer.toString(CALLERS));
    Table table =
        new Table("Caches over HTTP", Stream.of("", "hit rate", "requests a second", "failed"));
    for (Balancer balancer : Balancer.values()) {
      List<CachingBackend> backends = Stream.generate(CachingBackend::new).limit(BACKENDS).toList();
      try (ConfigurableApplicationContext context =
          balancer.start(backends.stream().map(CachingBackend::address).toList(), Map.of())) {
        RestClient client = context.getBean(RestClient.Builder.class).build();
        List<String> unused = send(client, zipf(WARM_UP, 1));
        table.row(balancer.label() + ", steady", send(client, zipf(PHASE, 2)).stream());
        backends.get(0).close();
        table.row(
            balancer.label() + ", from the moment a node dies",
            send(client, zipf(PHASE, 3)).stream());
      } finally {
        backends.forEach(CachingBackend::close);
      }
    }
    return table.toString();
  }

  /** Returns keys of which the k-th most popular comes up in proportion to 1 / k. */
  private static int[] zipf(int count, long seed) {
    double[] ends = IntStream.rangeClosed(1, KEYS).mapToDouble(rank -> 1.0 / rank).toArray();
    Arrays.parallelPrefix(ends, Double::sum);
    return new SplittableRandom(seed)
        .doubles(count, 0, ends[KEYS - 1])
        .mapToInt(draw -> Math.abs(Arrays.binarySearch(ends, draw)))
        .toArray();
  }

  private static List<String> send(RestClient client, int[] keys) {
    AtomicInteger next = new AtomicInteger();
    AtomicInteger hits = new AtomicInteger();
    AtomicInteger failures = new AtomicInteger();
    Runnable caller =
        () -> {
          for (int i = next.getAndIncrement(); i < keys.length; i = next.getAndIncrement()) {
            try {
              HttpStatusCode status =
                  client
                      .get()
                      .uri("http://" + Balancer.SERVICE + "/")
                      .header(Balancer.HEADER, "user-" + keys[i])
                      .retrieve()
                      .toBodilessEntity()
                      .getStatusCode();
              hits.addAndGet(status.value() == 204 ? 1 : 0);
            } catch (RestClientException failed) {
              failures.incrementAndGet();
            }
          }
        };
    ExecutorService callers = Executors.newFixedThreadPool(CALLERS);
    long start = System.nanoTime();
    Stream.generate(() -> CompletableFuture.runAsync(caller, callers))
        .limit(CALLERS)
        .toList()
        .forEach(CompletableFuture::join);
    double seconds = (double) (System.nanoTime() - start) / 1e9;
    callers.shutdown();
    return List.of(
        Table.number(100.0 * hits.get() / keys.length, 1) + "%",
        Table.number(keys.length / seconds, 0),
        failures.toString());
  }
}
