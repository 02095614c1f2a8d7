package dev.hashing.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.hashing.Node;
import dev.hashing.Strategy;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cloud.client.ServiceInstance;

/** Which thread does what, and that none is left waiting. */
@Timeout(value = 90, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class ThreadsTest {
  private final Registry registry = Registry.of("a", "b", "c");

  static class AsksWhileBeingMade {
    final List<ServiceInstance> replicas;

    AsksWhileBeingMade(KeyOwners owners) {
      replicas = owners.owners("orders", "k", 2);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"rendezvous", "rendezvous-table"})
  void ownersAnswerAConstructorUnderLazyInitialisation(String strategy) {
    String yaml = App.orders("strategy: " + strategy) + "spring.main.lazy-initialization: true";
    try (App app = new App(registry, yaml, AsksWhileBeingMade.class)) {
      assertThat(app.bean(AsksWhileBeingMade.class).replicas).hasSize(2);
    }
  }

  @Test
  void aThousandFirstLookupsShareOneCallToDiscovery() {
    CompletableFuture<Void> gate = new CompletableFuture<>();
    registry.beforeAnswering(gate::join);
    try (App app = new App(registry, App.ORDERS)) {
      KeyOwners owners = app.bean(KeyOwners.class);
      List<CompletableFuture<List<ServiceInstance>>> answers =
          App.KEYS.stream().map(key -> owners.ownersAsync("orders", key, 1).toFuture()).toList();
      gate.complete(null);
      assertThat(answers)
          .map(answer -> answer.join().get(0).getInstanceId())
          .isEqualTo(App.KEYS.stream().map(App.expected("a", "b", "c")::get).toList());
      assertThat(registry.lookups()).isEqualTo(1);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"rendezvous", "ring", "ketama"})
  void aRequestThatMeetsANewListStaysOnItsThread(String strategy) {
    try (App app = new App(registry, App.orders("strategy: " + strategy))) {
      for (String joiner : List.of("d", "e")) {
        registry.put(joiner, Map.of());
        assertThat(
                app.choice("orders", App.keyed("k")).map(chosen -> Thread.currentThread()).block())
            .isSameAs(Thread.currentThread());
      }
    }
  }

  static class Listener {
    final CompletableFuture<Thread> thread = new CompletableFuture<>();
    volatile ClassLoader loader;

    @org.springframework.context.event.EventListener
    void hear(PlacementChangedEvent event) {
      loader = Thread.currentThread().getContextClassLoader();
      thread.complete(Thread.currentThread());
    }
  }

  @Test
  void threadsBelongToTheirContextAndStopWithIt() throws Exception {
    ClassLoader original = Thread.currentThread().getContextClassLoader();
    for (String joiner : List.of("d", "e")) {
      Thread thread;
      try (URLClassLoader loader = new URLClassLoader(new URL[0], original)) {
        Thread.currentThread().setContextClassLoader(loader);
        try (App app = new App(registry, App.ORDERS, Listener.class)) {
          Thread.currentThread().setContextClassLoader(original);
          app.route("k");
          registry.put(joiner, Map.of());
          app.route("k");
          thread = app.bean(Listener.class).thread.get();
          assertThat(app.bean(Listener.class).loader).isSameAs(loader);
        }
      }
      await().until(() -> !thread.isAlive());
    }
  }

  @Test
  void aBuildThatRunsOutOfMemoryIsReportedAndLeavesNothingStuck(@TempDir Path folder)
      throws Exception {
    Path log = folder.resolve("log");
    Process process =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx96m",
                "-XX:TieredStopAtLevel=1",
                "-cp",
                System.getProperty("java.class.path"),
                SmallHeap.class.getName())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    try {
      assertThat(process.waitFor(80, TimeUnit.SECONDS)).isTrue();
    } finally {
      process.destroyForcibly();
    }
    assertThat(process.exitValue()).as(Files.readString(log)).isZero();
    assertThat(log).content().containsPattern("ERROR.*Could not build ring");
  }

  static final class SmallHeap {
    private SmallHeap() {}

    public static void main(String[] arguments) {
      Registry registry = Registry.of("a", "b").put("a", Map.of("weight", "50000"));
      try (App app = new App(registry, App.orders("strategy: ring"))) {
        assertThat(app.route("k")).isEqualTo("a");
        assertThat(app.warnings()).singleElement().asString().contains("OutOfMemoryError");
        assertThat(app.builds()).isEqualTo(1);
        app.clock.advance(Duration.ofMinutes(5));
        app.route("k");
        assertThat(app.builds()).as("it is tried again").isEqualTo(2);
        registry.put("a", Map.of());
        assertThat(app.routes())
            .isEqualTo(App.expected(Strategy.ring(), Node.of("a"), Node.of("b")));
      }
    }
  }
}
