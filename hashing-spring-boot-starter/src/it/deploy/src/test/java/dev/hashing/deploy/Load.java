package dev.hashing.deploy;

import dev.hashing.fixtures.Http;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.IntConsumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.http.HttpMethod;
import org.springframework.web.client.RestClient;

/**
 * Browsers that use both gateways in turn, and a RestClient. Half of the requests are POSTs, and
 * nothing here sends one again.
 */
final class Load implements AutoCloseable {
  private static final int BROWSER_THREADS = 2;
  private static final int SESSIONS_A_THREAD = 12;
  private static final int MOST_ROUNDS = 5000;
  private static final long PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(20);

  final Set<String> sent = ConcurrentHashMap.newKeySet();
  final Queue<String> failures = new ConcurrentLinkedQueue<>();
  final Queue<String> movedEarly = new ConcurrentLinkedQueue<>();
  final AtomicInteger movedAtAStop = new AtomicInteger();
  final List<Browser> browsers = new CopyOnWriteArrayList<>();

  /** The nodes that the operator has begun to stop. */
  final Set<String> stopping = ConcurrentHashMap.newKeySet();

  private final List<Integer> gateways;
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final List<AtomicInteger> rounds = new CopyOnWriteArrayList<>();
  private final AtomicInteger ids = new AtomicInteger();
  private volatile boolean running = true;

  /** Keeps its cookies, and notices when its session is lost. */
  final class Browser {
    private final Map<String, String> cookies = new ConcurrentHashMap<>();
    private volatile String session;

    String node() {
      return session == null ? null : session.split(" ", 2)[0];
    }

    private void visit(int turn) {
      attempt(
          id -> {
            String now = send(gateways.get(turn % 2), "/cart/" + id, turn % 4 < 2, header());
            if (session != null && !session.equals(now)) {
              if (stopping.contains(node())) {
                movedAtAStop.incrementAndGet();
              } else {
                movedEarly.add("from " + session + " to " + now);
              }
            }
            session = now;
          });
    }

    private String header() {
      return Stream.concat(
              Stream.of("theme=dark"),
              cookies.entrySet().stream().map(cookie -> cookie.getKey() + "=" + cookie.getValue()))
          .collect(Collectors.joining("; "));
    }

    private String send(int port, String path, boolean post, String cookie) {
      HttpRequest.Builder request =
          Http.request(port, path, "Cookie", cookie, "Content-Type", "text/plain");
      HttpResponse<String> answer =
          Http.send(post ? request.POST(HttpRequest.BodyPublishers.ofString("one")) : request);
      if (answer.statusCode() != 200) {
        throw new IllegalStateException(answer + " " + answer.body());
      }
      for (String line : answer.headers().allValues("Set-Cookie")) {
        String[] pair = line.split(";", 2)[0].split("=", 2);
        cookies.put(pair[0], pair[1]);
      }
      return answer.body();
    }
  }

  Load(List<Integer> gateways, RestClient client) {
    this.gateways = gateways;
    for (int thread = 0; thread < BROWSER_THREADS; thread++) {
      List<Browser> own = Stream.generate(Browser::new).limit(SESSIONS_A_THREAD).toList();
      browsers.addAll(own);
      repeat(turn -> own.get(turn % own.size()).visit(turn / own.size() + turn % own.size()));
    }
    repeat(
        turn ->
            attempt(
                id ->
                    client
                        .method(turn % 2 == 0 ? HttpMethod.POST : HttpMethod.GET)
                        .uri("http://shop/prices/{id}", id)
                        .header("X-User-Id", "user-" + turn % 101)
                        .retrieve()
                        .body(String.class)));
  }

  private void repeat(IntConsumer request) {
    AtomicInteger done = new AtomicInteger();
    rounds.add(done);
    threads.execute(
        () -> {
          for (int turn = 0; running && turn < MOST_ROUNDS * SESSIONS_A_THREAD; turn++) {
            request.accept(turn);
            done.set((turn + 1) / SESSIONS_A_THREAD);
            LockSupport.parkNanos(PAUSE_NANOS);
          }
        });
  }

  private void attempt(Consumer<String> request) {
    String id = "r" + ids.incrementAndGet();
    sent.add(id);
    try {
      request.accept(id);
    } catch (RuntimeException e) {
      failures.add(id + ": " + e);
    }
  }

  /** Waits until every browser has made a whole request through each gateway. */
  void awaitEveryone() {
    List<Integer> before = rounds.stream().map(AtomicInteger::get).toList();
    for (int i = 0; i < rounds.size(); i++) {
      int thread = i;
      DeployTest.eventually("a round", () -> rounds.get(thread).get() >= before.get(thread) + 3);
    }
  }

  /** Has a browser of this node start, through each gateway, a request that outlasts SIGTERM. */
  CompletableFuture<Void> askForReports(Jvm node) {
    String cookie =
        browsers.stream()
            .filter(one -> node.name.equals(one.node()))
            .findAny()
            .orElseThrow()
            .header();
    CompletableFuture<Void> all = CompletableFuture.completedFuture(null);
    for (int gateway : gateways) {
      CompletableFuture<String> named = new CompletableFuture<>();
      Runnable report =
          () ->
              attempt(
                  id -> {
                    named.complete(id);
                    new Browser().send(gateway, "/report/" + id, true, cookie);
                  });
      all = CompletableFuture.allOf(all, CompletableFuture.runAsync(report, threads));
      String line = Shop.ARRIVED + named.join() + System.lineSeparator();
      DeployTest.eventually("the report arrives", () -> node.log().contains(line));
    }
    return all;
  }

  @Override
  public void close() {
    running = false;
    threads.shutdown();
    DeployTest.eventually("the load ends", threads::isTerminated);
  }
}
