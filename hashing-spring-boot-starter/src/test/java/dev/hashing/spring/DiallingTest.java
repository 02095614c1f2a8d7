package dev.hashing.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.hashing.fixtures.Backends;
import dev.hashing.spring.internal.health.reachability.SocketDialler;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** The real dialler, against real sockets. */
class DiallingTest {
  private static final Duration PATIENCE = Duration.ofMinutes(1);

  @AutoClose private final Backends backends = new Backends("a", "b");
  private final List<Thread> threads = new CopyOnWriteArrayList<>();

  @AutoClose
  private final SocketDialler dialler =
      new SocketDialler(
          task -> {
            Thread thread = new Thread(task);
            threads.add(thread);
            return thread;
          },
          Runnable::run);

  private CompletableFuture<Boolean> dial(String host, int port, Duration delay) {
    CompletableFuture<Boolean> accepted = new CompletableFuture<>();
    dialler.dial(host, port, delay, accepted::complete);
    return accepted;
  }

  @Test
  void tellsAnOpenPortFromAClosedOneAndSendsNothing() {
    int port = backends.get("a").port();
    assertThat(dial("localhost", port, Duration.ZERO)).succeedsWithin(PATIENCE).isEqualTo(true);
    assertThat(backends.takeVisits()).isEmpty();
    backends.get("a").crash();
    assertThat(dial("127.0.0.1", port, Duration.ZERO)).succeedsWithin(PATIENCE).isEqualTo(false);
    assertThat(dial("127.0.0.1", 70_000, Duration.ZERO)).succeedsWithin(PATIENCE).isEqualTo(false);
  }

  @Test
  void startsNoThreadBeforeADialAndLeavesNoneWhenClosed() {
    assertThat(threads).isEmpty();
    int port = backends.get("a").port();
    assertThat(dial("127.0.0.1", port, Duration.ZERO)).succeedsWithin(PATIENCE);
    CompletableFuture<Boolean> waiting = dial("127.0.0.1", port, Duration.ofHours(1));
    dialler.close();
    CompletableFuture<Boolean> late = dial("127.0.0.1", port, Duration.ZERO);
    await().atMost(PATIENCE).until(() -> threads.stream().noneMatch(Thread::isAlive));
    assertThat(List.of(waiting, late)).noneMatch(CompletableFuture::isDone);
  }

  /** The application's clock stands still, so no timed trial can help. */
  @Test
  void anApplicationGetsItsNodeBackWithNoTraffic() {
    try (App app = new App(Registry.of(backends), App.ORDERS + App.REAL_DIALS)) {
      String key = App.keysOf("a", "a", "b").get(0);
      backends.get("a").crash();
      assertThat(app.call(key)).isEqualTo("b");
      await().atMost(PATIENCE).until(() -> app.state("a").equals("ejected"));
      backends.get("a").restart();
      await().atMost(PATIENCE).until(() -> app.state("a").equals("active"));
      assertThat(app.call(key)).isEqualTo("a");
    }
  }
}
