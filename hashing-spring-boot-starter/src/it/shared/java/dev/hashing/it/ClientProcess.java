package dev.hashing.it;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.hashing.Placement;
import dev.hashing.fixtures.Http;
import dev.hashing.fixtures.Ports;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** An application in a JVM of its own, on this test's class path. */
public final class ClientProcess implements AutoCloseable {

  private final int port = Ports.free();
  private final Path log = Path.of("target", "process-" + port + ".log");
  private final Process process;

  /** Starts it with these system properties, and waits until it listens. */
  public ClientProcess(Class<?> main, Map<String, ?> properties) throws IOException {
    this(main, "256m", properties);
  }

  /** Does the same, with a heap of this size. */
  public ClientProcess(Class<?> main, String heap, Map<String, ?> properties) throws IOException {
    List<String> command = new ArrayList<>();
    Collections.addAll(
        command,
        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
        "-XX:TieredStopAtLevel=1",
        "-XX:+UseSerialGC",
        "-Xmx" + heap,
        "-cp",
        System.getProperty("java.class.path"),
        "-Dserver.address=127.0.0.1",
        "-Dserver.port=" + port);
    properties.forEach((name, value) -> command.add("-D" + name + "=" + value));
    command.add(main.getName());
    process =
        new ProcessBuilder(command).redirectErrorStream(true).redirectOutput(log.toFile()).start();
    try {
      await()
          .atMost(Duration.ofMinutes(2))
          .until(() -> !process.isAlive() || log().contains("Started " + main.getSimpleName()));
      assertThat(process.isAlive()).as(log()).isTrue();
    } catch (RuntimeException e) {
      close();
      throw e;
    }
  }

  public int port() {
    return port;
  }

  public String log() throws IOException {
    return Files.readString(log, ISO_8859_1);
  }

  /** Has the application call {@code orders} once for each key, and returns who answered. */
  public List<String> routes() {
    return List.of(Http.get(port, "/routes").body().split(","));
  }

  /** Returns the owners of the keys that {@link #routes()} sends. */
  public static List<String> owners(Placement placement) {
    return IntStream.range(0, 300).mapToObj(i -> placement.owner("user-" + i).id()).toList();
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }
}
