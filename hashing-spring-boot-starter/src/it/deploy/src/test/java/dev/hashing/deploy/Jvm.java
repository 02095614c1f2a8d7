package dev.hashing.deploy;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hashing.fixtures.Ports;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** An application in a process of its own, with only the jars that it would have. */
final class Jvm implements AutoCloseable {
  private static final String EUREKA_SERVER =
      "eureka-server|eureka-core|jersey|hk2|freemarker|dataformat-xml|";

  final String name;
  final int port = Ports.free();

  private final Path log;
  private final Process process;

  /**
   * Starts it, and does not wait.
   *
   * @param without matches the names of the jars to leave out
   */
  Jvm(String name, Class<?> main, String without, List<String> properties) throws IOException {
    this.name = name;
    this.log = Path.of("target", name + ".log");
    Pattern unwanted = Pattern.compile(EUREKA_SERVER + without);
    List<String> command = new ArrayList<>();
    Collections.addAll(
        command,
        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
        "-XX:TieredStopAtLevel=1",
        "-XX:+UseSerialGC",
        "-Xmx192m",
        "-cp",
        Stream.of(System.getProperty("java.class.path").split(File.pathSeparator))
            .filter(
                entry ->
                    !entry.endsWith(".jar") || !unwanted.matcher(new File(entry).getName()).find())
            .collect(Collectors.joining(File.pathSeparator)),
        main.getName(),
        "--server.port=" + port,
        "--eureka.instance.instance-id=" + name);
    properties.forEach(property -> command.add("--" + property));
    process =
        new ProcessBuilder(command).redirectErrorStream(true).redirectOutput(log.toFile()).start();
  }

  void awaitStart() {
    DeployTest.eventually(
        name + " starts", () -> !process.isAlive() || log().contains("(process running for"));
    assertThat(process.isAlive()).as(this::log).isTrue();
  }

  String log() {
    try {
      return Files.readString(log, ISO_8859_1);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Sends SIGTERM. */
  void terminate() {
    process.destroy();
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }
}
