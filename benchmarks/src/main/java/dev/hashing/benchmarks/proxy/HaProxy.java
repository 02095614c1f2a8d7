package dev.hashing.benchmarks.proxy;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** A real HAProxy process, with one of the files in benchmarks/haproxy as its health settings. */
final class HaProxy implements Proxy {

  private static final Path SETTINGS = Path.of("benchmarks", "haproxy");

  /** What every configuration shares. A high weight gives the ring enough points to be even. */
  static final String COMMON =
      """
      mode http
      balance hdr(%s)
      hash-type consistent
      default-server weight 100
      retries 0
      timeout connect 1s
      timeout client 30s
      timeout server 30s
      """
          .formatted(Gateway.KEY_HEADER);

  private final int port;
  private final int adminPort;
  private final Server server;

  HaProxy(Path folder, String name, Fault fault, List<Backend> nodes, List<Backend> spares)
      throws IOException {
    StringBuilder backend = new StringBuilder(COMMON).append(settings(name));
    fault.settings().forEach(setting -> backend.append(line(setting)).append('\n'));
    for (Backend node : nodes) {
      boolean remote =
          fault.settings().contains(Fault.Setting.ZONE) && !Zones.LOCAL.contains(node.id());
      backend.append(server(node)).append(remote ? " backup\n" : "\n");
    }
    spares.forEach(node -> backend.append(server(node)).append(" disabled\n"));

    String file = fault.id() + "-" + name;
    // Several start at once, and must not find the same ports free.
    synchronized (HaProxy.class) {
      port = Server.freePort();
      adminPort = Server.freePort();
      // With more threads, a call that has just ended can still count towards the load bound.
      String configuration =
          """
          global
            maxconn 1000
            nbthread 1
            stats socket %1$s:%2$d level admin
          listen nodes
            bind %1$s:%3$d
          %4$s"""
              .formatted(Server.HOST, adminPort, port, backend.toString().indent(2));
      Path written = Files.writeString(folder.resolve(file + ".cfg"), configuration);
      server =
          new Server(
              port, folder.resolve(file + ".log"), "haproxy", "-db", "-f", written.toString());
    }
  }

  static String settings(String name) throws IOException {
    return Files.readString(SETTINGS.resolve(name + ".cfg"));
  }

  static String version() throws IOException {
    Process process = new ProcessBuilder("haproxy", "-v").start();
    String banner = new String(process.getInputStream().readAllBytes(), UTF_8);
    return banner.replaceFirst("(?s).*? version ([0-9.]+).*", "$1");
  }

  /** Returns HAProxy's counterpart of a setting. */
  static String line(Fault.Setting setting) {
    return switch (setting) {
      case BOUND -> "hash-balance-factor 125";
      case CALL_LIMIT, READ_LIMIT -> "timeout server 1s";
      case WARM_UP -> "default-server slowstart 120s";
      case ZONE -> "option allbackups";
      case SLOW_FACTOR -> "";
    };
  }

  private static String server(Backend node) {
    return "server " + node.id() + " " + Server.HOST + ":" + node.port();
  }

  @Override
  public int port() {
    return port;
  }

  @Override
  public void replace(Backend leaving, Backend joining) throws IOException {
    String commands =
        "set server nodes/%s state ready; set server nodes/%s state maint\n"
            .formatted(joining.id(), leaving.id());
    try (Socket admin = new Socket(Server.HOST, adminPort)) {
      admin.getOutputStream().write(commands.getBytes(UTF_8));
      String complaint = new String(admin.getInputStream().readAllBytes(), UTF_8);
      if (!complaint.isBlank()) {
        throw new IOException("HAProxy answered: " + complaint);
      }
    }
  }

  @Override
  public void close() {
    server.close();
  }
}
