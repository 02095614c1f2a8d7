package dev.hashing.benchmarks.proxy;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** A real HAProxy process, with the checks and retries of benchmarks/haproxy/best.cfg. */
final class HaProxy implements Proxy {

  private static final Path SETTINGS = Path.of("benchmarks", "haproxy", "best.cfg");

  /** What every configuration shares. A high weight gives the ring enough points to be even. */
  private static final String COMMON =
      """
      mode http
      balance hdr(%s)
      hash-type consistent
      default-server weight 100
      timeout client 30s
      timeout server 30s
      timeout tunnel 1h
      """
          .formatted(Gateway.KEY_HEADER);

  private final int port;
  private final int adminPort;
  private final Server server;

  HaProxy(Path folder, Fault fault, List<Backend> nodes, List<Backend> spares) throws IOException {
    StringBuilder backend = new StringBuilder(COMMON).append(Files.readString(SETTINGS));
    fault.settings().forEach(setting -> backend.append(line(setting)).append('\n'));
    for (Backend node : nodes) {
      boolean remote =
          fault.settings().contains(Fault.Setting.ZONE) && !Zones.LOCAL.contains(node.id());
      backend.append(server(node, fault)).append(remote ? " backup\n" : "\n");
    }
    spares.forEach(node -> backend.append(server(node, fault)).append(" disabled\n"));

    String file = fault.id();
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
        new Server(port, folder.resolve(file + ".log"), "haproxy", "-db", "-f", written.toString());
  }

  static String version() throws IOException {
    Process process = new ProcessBuilder("haproxy", "-v").start();
    String banner = new String(process.getInputStream().readAllBytes(), UTF_8);
    return banner.replaceFirst("(?s).*? version ([0-9.]+).*", "$1");
  }

  /** Returns HAProxy's counterpart of a setting. */
  private static String line(Fault.Setting setting) {
    return switch (setting) {
      case BOUND -> "hash-balance-factor 125";
      case CALL_LIMIT, READ_LIMIT -> "timeout server 1s";
      case WARM_UP -> "default-server slowstart 120s";
      case ZONE -> "option allbackups";
      case SESSIONS -> "cookie node insert indirect nocache";
      case ROOMS ->
          "stick-table type string len 64 size 100k expire 1h\nstick on req.hdr(%s)"
              .formatted(Gateway.KEY_HEADER);
      case SLOW_FACTOR -> "";
    };
  }

  private static String server(Backend node, Fault fault) {
    String cookie = fault.settings().contains(Fault.Setting.SESSIONS) ? " cookie " + node.id() : "";
    return "server " + node.id() + " " + Server.HOST + ":" + node.port() + cookie;
  }

  @Override
  public int port() {
    return port;
  }

  @Override
  public void replace(Backend leaving, Backend joining) throws IOException {
    add(joining);
    set(leaving, "state maint");
  }

  @Override
  public void add(Backend joining) throws IOException {
    set(joining, "state ready");
  }

  @Override
  public void drain(Backend node) throws IOException {
    set(node, "weight 0");
  }

  private void set(Backend node, String what) throws IOException {
    String command = "set server nodes/%s %s\n".formatted(node.id(), what);
    try (Socket admin = new Socket(Server.HOST, adminPort)) {
      admin.getOutputStream().write(command.getBytes(UTF_8));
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
