package dev.hashing.sample;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URLEncoder;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** A real HTTP server on loopback that remembers the last few hundred users it was asked for. */
final class Backend {

  // Request headers: which cache to use, and how long to work.
  static final String CACHE = "X-Cache";
  static final String WORK_MILLIS = "X-Work-Millis";

  // Response headers.
  static final String NODE = "X-Node";
  static final String HIT = "X-Cache-Hit";

  /** The user whose requests fail on every backend, as if their record were corrupt. */
  static final String BAD_KEY = "poison";

  private static final int CACHE_SIZE = 450;

  static {
    // Without this the JDK's server waits some 40 ms before each answer.
    System.setProperty("sun.net.httpserver.nodelay", "true");
  }

  private final String id;
  private final Executor threads;
  private final Map<String, Set<String>> caches = new HashMap<>();
  private final Random luck = new Random(1);
  private volatile Condition condition = Condition.WELL;
  private @Nullable HttpServer server;
  private int port;

  Backend(String id, Executor threads) {
    this.id = id;
    this.threads = threads;
    restart();
  }

  synchronized int port() {
    return port;
  }

  synchronized boolean isUp() {
    return server != null;
  }

  Condition condition() {
    return condition;
  }

  void become(Condition next) {
    condition = next;
  }

  /** Closes the socket and forgets the caches. */
  synchronized void crash() {
    if (server != null) {
      server.stop(0);
      server = null;
    }
    synchronized (caches) {
      caches.clear();
    }
  }

  /** Reopens the socket: on the same port, unless something has taken that meanwhile. */
  synchronized void restart() {
    if (server != null) {
      return;
    }
    try {
      server = listen(port);
    } catch (UncheckedIOException taken) {
      server = listen(0);
    }
    port = server.getAddress().getPort();
  }

  private HttpServer listen(int onPort) {
    try {
      HttpServer listening =
          HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), onPort), 256);
      listening.setExecutor(threads);
      listening.createContext("/users/", this::answer);
      listening.start();
      return listening;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void answer(HttpExchange exchange) throws IOException {
    try (exchange) {
      Headers request = exchange.getRequestHeaders();
      String path = exchange.getRequestURI().getRawPath();
      Condition now = condition;
      long work = Long.parseLong(Objects.toString(request.getFirst(WORK_MILLIS), "0"));
      TimeUnit.MILLISECONDS.sleep(now.delayMillis() + work);
      exchange.getResponseHeaders().add(NODE, URLEncoder.encode(id, UTF_8));
      if (path.equals("/users/" + BAD_KEY) || luck.nextDouble() < now.failureRate()) {
        exchange.sendResponseHeaders(500, -1);
        return;
      }
      if (exchange.getRequestMethod().equals("PUT")) {
        // A write that meets a stop on a kept connection may have arrived, and no balancer resends
        // it.
        exchange.getResponseHeaders().add("Connection", "close");
      }
      boolean hit = remember(String.valueOf(request.getFirst(CACHE)), path);
      exchange.getResponseHeaders().add(HIT, Boolean.toString(hit));
      exchange.sendResponseHeaders(204, -1);
    } catch (InterruptedException closing) {
      Thread.currentThread().interrupt();
    }
  }

  /** Returns whether the user was cached, and evicts the one that was asked for longest ago. */
  private boolean remember(String cacheName, String user) {
    synchronized (caches) {
      Set<String> cache = caches.computeIfAbsent(cacheName, name -> new LinkedHashSet<>());
      boolean hit = cache.remove(user);
      cache.add(user);
      if (cache.size() > CACHE_SIZE) {
        cache.remove(cache.iterator().next());
      }
      return hit;
    }
  }
}
