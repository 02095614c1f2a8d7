package dev.hashing.benchmarks;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.locks.LockSupport;

/** A loopback HTTP server with an LRU cache in front of a slow store. It answers 204 on a hit. */
final class CachingBackend implements AutoCloseable {

  private static final int ENTRIES = 2000;
  private static final Duration MISS = Duration.ofMillis(10);

  static {
    System.setProperty("sun.net.httpserver.nodelay", "true");
  }

  private final Set<String> cache = new LinkedHashSet<>();
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final HttpServer server;

  CachingBackend() {
    try {
      server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 256);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    server.setExecutor(threads);
    server.createContext("/", this::answer);
    server.start();
  }

  String address() {
    return "127.0.0.1:" + server.getAddress().getPort();
  }

  private void answer(HttpExchange exchange) throws IOException {
    try (exchange) {
      boolean hit =
          remember(String.valueOf(exchange.getRequestHeaders().getFirst(Balancer.HEADER)));
      if (!hit) {
        LockSupport.parkNanos(MISS.toNanos());
      }
      exchange.sendResponseHeaders(hit ? 204 : 200, -1);
    }
  }

  private synchronized boolean remember(String key) {
    boolean hit = cache.remove(key);
    cache.add(key);
    if (cache.size() > ENTRIES) {
      cache.remove(cache.iterator().next());
    }
    return hit;
  }

  @Override
  public void close() {
    server.stop(0);
    threads.shutdownNow();
  }
}
