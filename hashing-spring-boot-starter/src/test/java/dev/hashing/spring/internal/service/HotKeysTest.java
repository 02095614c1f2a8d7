package dev.hashing.spring.internal.service;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Collections.nCopies;
import static java.util.concurrent.TimeUnit.MINUTES;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.hashing.Node;
import dev.hashing.Placement;
import dev.hashing.Strategy;
import dev.hashing.fixtures.TestClock;
import dev.hashing.spring.internal.service.HotKeys.HotKey;
import java.time.Duration;
import java.time.InstantSource;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class HotKeysTest {
  private static final Placement PLACEMENT =
      Strategy.rendezvous().place(IntStream.range(0, 50).mapToObj(i -> Node.of("n" + i)).toList());

  private final TestClock clock = new TestClock();
  private final HotKeys keys = new HotKeys(clock, new SplittableRandom(1)::nextInt);

  private void send(String key, int times) {
    for (int i = 0; i < times; i++) {
      keys.note(key.getBytes(UTF_8), PLACEMENT);
    }
  }

  private static HotKey hot(String key, double share) {
    return new HotKey(key, share, PLACEMENT.owner(key).id());
  }

  /** A million keys come once each. A regular beat would defeat a sampler that is not random. */
  @ParameterizedTest
  @CsvSource({"1, 0, false", "2, 0, true", "3, 55, false", "4, 55, true", "5, 200, false"})
  void aKeyWithATwentiethOfTheTrafficIsFoundAmongAMillion(long seed, int seconds, boolean regular) {
    SplittableRandom random = new SplittableRandom(seed);
    HotKeys sampled = new HotKeys(clock, random.split()::nextInt);
    for (int sent = 0, others = 0; others < 1_000_000; sent++) {
      boolean hot = (regular ? sent % 20 : random.nextInt(20)) == 0;
      sampled.note((hot ? "celebrity" : "user-" + others++).getBytes(UTF_8), PLACEMENT);
      if (sent % 1053 == 0) {
        clock.advance(Duration.ofMillis(seconds));
      }
    }

    List<HotKey> busiest = sampled.busiest(10, PLACEMENT);
    assertThat(busiest).hasSize(10);
    assertThat(busiest.get(0).key()).isEqualTo("celebrity");
    assertThat(busiest.get(0).share()).isCloseTo(0.05, withinPercentage(20));
    assertThat(busiest.get(1).share()).isLessThan(0.001);
  }

  @Test
  void aBurstWeighsAsMuchAsItsRequestsThoughFewOfThemAreSampled() {
    send("steady", 5000);
    clock.advance(Duration.ofSeconds(10));
    send("burst", 495_000);
    assertThat(keys.busiest(2, PLACEMENT).get(1).share()).isCloseTo(0.01, withinPercentage(5));
  }

  @Test
  void aQuietServiceIsCountedExactlyAndAKeyIsForgottenAfterAMinute() {
    send("old", 6);
    clock.advance(Duration.ofSeconds(59));
    send("new", 3);
    send("rare", 1);
    assertThat(keys.busiest(2, PLACEMENT)).containsExactly(hot("old", 0.6), hot("new", 0.3));
    clock.advance(Duration.ofSeconds(1));
    assertThat(keys.busiest(9, PLACEMENT)).containsExactly(hot("new", 0.75), hot("rare", 0.25));
    clock.advance(Duration.ofSeconds(59));
    assertThat(keys.busiest(9, PLACEMENT)).isEmpty();
  }

  /** Returns a counter whose first reader is held up until another thread has sent these. */
  private HotKeys readWhileSending(List<String> sent) {
    AtomicReference<Runnable> meanwhile = new AtomicReference<>(() -> {});
    InstantSource interrupting =
        () -> {
          meanwhile.getAndSet(() -> {}).run();
          return clock.instant();
        };
    HotKeys read = new HotKeys(interrupting, new SplittableRandom(1)::nextInt);
    read.note("before".getBytes(UTF_8), PLACEMENT);
    Runnable requests = () -> sent.forEach(key -> read.note(key.getBytes(UTF_8), PLACEMENT));
    meanwhile.set(() -> CompletableFuture.runAsync(requests).orTimeout(1, MINUTES).join());
    read.busiest(9, PLACEMENT);
    return read;
  }

  @Test
  void requestsThatArriveWhileTheKeysAreReadAreCountedAndDoNotWait() {
    assertThat(readWhileSending(nCopies(3, "during")).busiest(9, PLACEMENT))
        .containsExactly(hot("during", 0.75), hot("before", 0.25));
  }

  @Test
  void aReaderThatStallsCostsAFixedAmountOfMemory() {
    HotKeys read = readWhileSending(nCopies(5000, "during"));
    assertThat(read.busiest(9, PLACEMENT)).contains(hot("before", 1.0 / 1025));
    read.note("after".getBytes(UTF_8), PLACEMENT);
    assertThat(read.busiest(9, PLACEMENT)).contains(hot("after", 1.0 / 1026));
  }

  @Test
  void longKeysAreCutButKeptApartAndEachHasItsRealOwner() {
    String longest = "😀".repeat(HotKeys.LONGEST_KEY);
    String cut = "😀".repeat(HotKeys.LONGEST_KEY - 1) + "…";
    send(longest, 5);
    send(longest + "a", 3);
    send(longest + "b".repeat(100_000), 2);
    assertThat(keys.busiest(9, PLACEMENT))
        .containsExactly(
            hot(longest, 0.5),
            new HotKey(cut, 0.3, PLACEMENT.owner(longest + "a").id()),
            new HotKey(cut, 0.2, PLACEMENT.owner(longest + "b".repeat(100_000)).id()));
  }

  @Test
  void theSketchKeepsItsSizeAndItsErrorBound() {
    SplittableRandom random = new SplittableRandom(6);
    KeySketch<String> sketch = new KeySketch<>();
    Map<Long, Long> truth = new HashMap<>();
    for (int i = 0; i < 100_000; i++) {
      long key = (long) Math.pow(100_000, random.nextDouble());
      long count = 1L << random.nextInt(8);
      sketch.add(key, "", count);
      truth.merge(key, count, Long::sum);
    }
    Map<Long, KeySketch.Counter<String>> counters = new HashMap<>();
    sketch.addTo(counters);

    long error = truth.values().stream().mapToLong(count -> count).sum() / 512;
    assertThat(counters).hasSizeLessThan(KeySketch.COUNTERS);
    truth.forEach(
        (key, count) ->
            assertThat(counters.containsKey(key) ? counters.get(key).count() : 0)
                .isBetween(count - error, count));
  }
}
