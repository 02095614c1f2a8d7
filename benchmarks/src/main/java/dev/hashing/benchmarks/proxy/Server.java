package dev.hashing.benchmarks.proxy;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;

/** A child process that listens on a loopback port. It ends with this JVM at the latest. */
final class Server implements AutoCloseable {

  /**
   * Not the address that clients connect from, so that no client socket takes a port that was found
   * free, or connects to itself through a dead node's.
   */
  static final String HOST = "127.0.77.1";

  private final Process process;

  /** Starts the command, and returns once the port accepts connections. */
  Server(int port, Path log, String... command) throws IOException {
    process =
        new ProcessBuilder(command).redirectErrorStream(true).redirectOutput(log.toFile()).start();
    Runtime.getRuntime().addShutdownHook(new Thread(process::destroy));
    for (int tries = 0; !accepts(port); tries++) {
      if (!process.isAlive() || tries == 2400) {
        close();
        throw new IOException(command[0] + " did not start:\n" + Files.readString(log));
      }
      pause(Duration.ofMillis(50));
    }
  }

  private static boolean accepts(int port) {
    try (Socket socket = new Socket(HOST, port)) {
      return socket.isConnected();
    } catch (IOException notYet) {
      return false;
    }
  }

  static int freePort() throws IOException {
    try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getByName(HOST))) {
      return socket.getLocalPort();
    }
  }

  static void pause(Duration time) {
    long end = System.nanoTime() + time.toNanos();
    while (end - System.nanoTime() > 0) {
      LockSupport.parkNanos(end - System.nanoTime());
    }
  }

  @Override
  public void close() {
    process.destroy();
    process.onExit().join();
  }
}
