package com.example;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.awaitility.Awaitility.await;

import dev.hashing.fixtures.Answers;
import dev.hashing.fixtures.Backend;
import dev.hashing.fixtures.Http;
import dev.hashing.fixtures.TestClock;
import dev.hashing.it.Page;
import dev.hashing.spring.MissingHashKeyException;
import io.github.resilience4j.timelimiter.TimeLimiterRegistry;
import java.net.URI;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cloud.circuitbreaker.resilience4j.Resilience4JCircuitBreakerFactory;
import org.springframework.security.authentication.AnonymousAuthenticationToken;
import org.springframework.security.core.authority.AuthorityUtils;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.web.reactive.function.client.WebClient;
import reactor.util.context.Context;

/** Each recipe does what the page says of it. */
class RecipesTest extends RunningRecipes {
  private static final List<String> USERS = users(12);

  @Test
  void gateway() {
    assertEachUserReachesItsOwner("orders", user -> get("/users/" + user + "/orders"));

    List<String> order = preference("orders", "42");
    backends.get(order.get(0)).answerWith(503);
    backends.get(order.get(1)).answerWith(503);
    assertThat(get("/users/42").statusCode()).isEqualTo(200);
    assertThat(backends.takeVisits()).isEqualTo(order.subList(0, 3));
  }

  @Test
  void feign() {
    assertEachUserReachesItsOwner("invoices", app.bean(Invoices.class)::of);
  }

  @Test
  void sessions() {
    for (Backend backend : backends) {
      backend.answerBy(
          exchange -> {
            String cookies = String.valueOf(exchange.getRequestHeaders().getFirst("Cookie"));
            if (!cookies.contains("JSESSIONID")) {
              String session = backend.id() + "-" + UUID.randomUUID();
              exchange.getResponseHeaders().add("Set-Cookie", "JSESSIONID=" + session);
            }
            boolean known = cookies.contains("JSESSIONID=" + backend.id() + "-");
            exchange.sendResponseHeaders(known ? 200 : 201, -1);
          });
    }
    for (int browser = 0; browser < 40; browser++) {
      HttpResponse<String> first = get("/shop/cart");
      assertThat(first.statusCode()).isEqualTo(201);
      String cookies =
          first.headers().allValues("Set-Cookie").stream()
              .map(cookie -> cookie.replaceAll(";.*", ""))
              .collect(Collectors.joining("; "));
      assertThat(get("/shop/cart", "Cookie", cookies).statusCode()).isEqualTo(200);
    }
    assertThat(new HashSet<>(backends.takeVisits())).hasSizeGreaterThan(1);
  }

  @Test
  void webSocketsAndStreams() throws Exception {
    String path = "/chat/talk?user=42";
    String owner = app.endpoint("chat?key=42").read("$.lookup.owner");
    List<OpenCall> calls = new ArrayList<>();
    try {
      for (int i = 0; i < 12; i++) {
        calls.add(OpenCall.socket(app.port(), path));
        calls.add(OpenCall.stream(Http.request(app.port(), path)));
      }
      assertThat(calls.subList(0, 8)).extracting(OpenCall::greeting).containsOnly(owner);
      app.bean(TestClock.class).advance(Duration.ofHours(1));
      assertThat(total(app.inFlight("chat"))).isEqualTo(24);
      assertThat(app.inFlight("chat")).allMatch(count -> count <= 10);

      Object held = app.field("chat", owner, "inFlight");
      app.add(draining(owner).replace("ledger", "chat").yaml(1)).refresh();
      calls.add(OpenCall.socket(app.port(), path));
      assertThat(calls.get(24).greeting()).isNotEqualTo(owner);
      assertThat(app.field("chat", owner, "state")).isEqualTo("drained");
      assertThat(app.field("chat", owner, "inFlight")).isEqualTo(held);
    } finally {
      OpenCall.hangUp(calls);
    }
    await().until(() -> total(app.inFlight("chat")) == 0);
  }

  @Test
  void aRoomFollowsItsKey() throws Exception {
    app.add(page.recipe("WebSockets and streams").yaml(1));
    listForRooms(chats.subList(0, 1));
    List<OpenCall> calls = new ArrayList<>();
    try {
      for (String room : users(12)) {
        calls.add(OpenCall.socket(app.port(), "/rooms/" + room + "/talk"));
        calls.add(OpenCall.stream(Http.request(app.port(), "/rooms/" + room + "/events")));
      }
      listForRooms(chats);
      String first = chats.get(0).address();
      long staying =
          users(12).stream()
              .filter(room -> first.equals(app.endpoint("rooms?key=" + room).read("lookup.owner")))
              .count();
      await()
          .atMost(Duration.ofMinutes(1))
          .until(
              () -> {
                app.bean(TestClock.class).advance(Duration.ofSeconds(30));
                return total(app.inFlight("rooms")) == 2 * staying;
              });
    } finally {
      OpenCall.hangUp(calls);
    }
  }

  private void listForRooms(List<ChatServer> nodes) {
    for (int i = 0; i < nodes.size(); i++) {
      String uri = "http://" + nodes.get(i).address();
      app.add(Map.of(Deployment.INSTANCES + "rooms[" + i + "].uri", uri));
    }
    app.refresh();
  }

  @Test
  void circuitBreakers() {
    TestClock clock = app.bean(TestClock.class);
    Backend hanging = backends.get("a");
    Iterator<String> wellKeys = keysOf("search", "c");
    // Until the route is warm, even a good call can miss the time limit.
    Runnable peerAnswers =
        () ->
            await()
                .pollDelay(Duration.ZERO)
                .atMost(Duration.ofMinutes(1))
                .until(() -> get("/search", "X-User-Id", wellKeys.next()).statusCode() == 200);
    peerAnswers.run();
    Duration limit =
        app.bean(TimeLimiterRegistry.class)
            .find("search")
            .orElseThrow()
            .getTimeLimiterConfig()
            .getTimeoutDuration();
    assertThat(limit).isEqualTo(Duration.ofMillis(800));

    Runnable release = hanging.hold();
    Iterator<String> hangingKeys = keysOf("search", "a");
    for (int round = 0; round < 10 && !stateOf("search", hanging).equals("ejected"); round++) {
      peerAnswers.run();
      int busy = hanging.busy();
      List<CompletableFuture<HttpResponse<Void>>> calls =
          Stream.generate(() -> searchLater(hangingKeys.next())).limit(6).toList();
      await()
          .pollInterval(Duration.ofMillis(5))
          .until(() -> hanging.busy() == busy + 6 || calls.stream().allMatch(c -> c.isDone()));
      clock.advance(limit.dividedBy(2));
      peerAnswers.run();
      clock.advance(limit.dividedBy(2));
      assertThat(calls).extracting(call -> call.join().statusCode()).contains(504);
      await().pollDelay(Duration.ZERO).until(() -> total(app.inFlight("search")) == 0);
    }
    assertThat(stateOf("search", hanging)).isEqualTo("ejected");
    assertThat(app.endpoint("search?key=" + hangingKeys.next()).<String>read("$.lookup.routedTo"))
        .isNotEqualTo(hanging.address());
    release.run();

    // This node is slow, but no call to it reaches the time limit.
    Backend slow = backends.get("b");
    slow.beforeAnswering(() -> clock.advance(Duration.ofMillis(200)));
    app.add(page.recipe("Circuit breakers").yaml(1)).refresh();
    Iterator<String> slowKeys = keysOf("search", "b");
    for (int i = 0; i < 40 && !stateOf("search", slow).equals("ejected"); i++) {
      peerAnswers.run();
      peerAnswers.run();
      get("/search", "X-User-Id", slowKeys.next());
    }
    assertThat(app.field("search", slow.address(), "reason")).isEqualTo("slow");
  }

  private CompletableFuture<HttpResponse<Void>> searchLater(String user) {
    return OpenCall.CLIENT.sendAsync(
        Http.request(app.port(), "/search", "X-User-Id", user).build(),
        HttpResponse.BodyHandlers.discarding());
  }

  @Test
  void aStickyCanary() {
    List<String> before = nodesOfUsers("checkout");
    list("checkout", "v1-a", "v1-b", "v1-c", "canary").refresh();
    List<String> few = nodesOfUsers("checkout");
    assertThat(share("checkout", "canary")).isCloseTo(0.05, within(0.005));
    assertThat(few).contains("d");
    assertOnlyMovedTo("d", before, few);

    Page recipe = page.recipe("A sticky canary");
    app.add(recipe.yaml(1)).refresh();
    List<String> more = nodesOfUsers("checkout");
    assertThat(share("checkout", "canary")).isCloseTo(0.25, within(0.005));
    assertThat(Collections.frequency(more, "d")).isGreaterThan(Collections.frequency(few, "d"));
    assertOnlyMovedTo("d", few, more);

    app.add(recipe.replace("weight: 1", "weight: 0").yaml(1)).refresh();
    assertThat(nodesOfUsers("checkout")).isEqualTo(before);
  }

  @Test
  void rollingDeploys() {
    TestClock clock = app.bean(TestClock.class);
    List<String> before = nodesOfUsers("catalog");
    list("catalog", "old-a", "old-b", "new-c").refresh();
    assertThat(nodesOfUsers("catalog")).isEqualTo(before);
    assertThat(app.field("catalog", "new-c", "state")).isEqualTo("warming");

    clock.advance(Duration.ofMinutes(1));
    List<String> half = nodesOfUsers("catalog");
    assertOnlyMovedTo("c", before, half);
    clock.advance(Duration.ofMinutes(1));
    List<String> whole = nodesOfUsers("catalog");
    assertOnlyMovedTo("c", half, whole);
    assertThat(app.field("catalog", "new-c", "state")).isEqualTo("active");
    assertThat(Collections.frequency(half, "c"))
        .isBetween(1, Collections.frequency(whole, "c") - 1);

    // One warm node of four would have every key. It keeps half, give or take three deviations.
    list("catalog", "new-a", "new-b", "new-c", "new-d").refresh();
    assertThat(Collections.frequency(nodesOfUsers("catalog"), "c")).isBetween(35, 65);
  }

  @Test
  void drainingANode() {
    Backend leaving = backends.get("a");
    double moved = app.endpoint("ledger?preview=" + leaving.address() + "=0").read("preview.moved");
    assertThat(moved).isCloseTo(0.25, within(0.01));
    String user = keysOf("ledger", "a").next();
    assertThat(call("ledger", "X-User-Id", user)).isEqualTo("a");

    app.add(draining(leaving.address()).yaml(1)).refresh();
    assertThat(stateOf("ledger", leaving)).isEqualTo("drained");
    assertThat(call("ledger", "X-User-Id", user)).isNotEqualTo("a");
  }

  private Page draining(String node) {
    return page.recipe("Draining a node").replace("10.0.0.7:8080", node);
  }

  @Test
  void stableIds() {
    List<String> before = USERS.stream().map(user -> call("stock", "X-User-Id", user)).toList();
    assertThat(before).contains("a");
    app.add(
            Map.of(
                Deployment.INSTANCES + "stock[0].uri",
                "http://" + backends.get("d").address(),
                Deployment.INSTANCES + "stock[0].instance-id",
                "restarted"))
        .refresh();
    assertThat(USERS.stream().map(user -> call("stock", "X-User-Id", user)))
        .isEqualTo(before.stream().map(node -> node.replace("a", "d")).toList());
  }

  @Test
  void modelServers() throws Exception {
    Queue<String> received = new ConcurrentLinkedQueue<>();
    for (Backend backend : backends) {
      backend.answerBy(
          exchange -> {
            received.add(new String(exchange.getRequestBody().readAllBytes(), UTF_8));
            exchange.sendResponseHeaders(200, -1);
          });
    }
    for (String user : USERS) {
      String start = (user + " has a long document. ").repeat(20).substring(0, 256);
      String parts = "[{\"type\": \"text\", \"text\": \"" + start + "Explain it.\"}]";
      for (String body :
          List.of(
              chat(start + "Sum it up."),
              chat(start + "Translate it."),
              chat("PARTS").replace("\"PARTS\"", parts))) {
        var answer = OpenCall.CLIENT.send(ask(body).build(), HttpResponse.BodyHandlers.ofString());
        assertThat(Http.node(answer)).isEqualTo(preference("models", start).get(0));
        assertThat(received.poll()).isEqualTo(body);
      }
    }

    await().until(() -> total(app.inFlight("models")) == 0);
    CompletableFuture<Void> gate = new CompletableFuture<>();
    backends.forEach(backend -> backend.answerBy(Answers.stream(gate)));
    List<OpenCall> calls = new ArrayList<>();
    try {
      for (int i = 0; i < 16; i++) {
        calls.add(OpenCall.stream(ask(chat("A popular prompt"))));
      }
      assertThat(app.inFlight("models")).containsExactlyInAnyOrder(5, 5, 5, 1);
    } finally {
      gate.complete(null);
      OpenCall.hangUp(calls);
    }
  }

  @Test
  void aKeyFromCode() {
    assertEachUserReachesItsOwner(
        "reports",
        tenant ->
            app.bean("webClients", WebClient.Builder.class)
                .build()
                .get()
                .uri("http://reports/")
                .retrieve()
                .toBodilessEntity()
                .contextWrite(Context.of("tenant", tenant))
                .block());
    assertEachUserReachesItsOwner(
        "reports",
        tenant -> {
          TenantKey.TENANT.set(tenant);
          call("reports", "Accept", "*/*");
        });
  }

  @Test
  void thePrincipalFromABearerToken() {
    assertEachUserReachesItsOwner(
        "carts",
        user -> {
          String token = base64("{}") + "." + base64("{\"sub\":\"" + user + "\"}") + ".c2ln";
          call("carts", "Authorization", "Bearer " + token.replace("=", ""));
        });
  }

  @Test
  void thePrincipalOnAGateway() {
    assertEachUserReachesItsOwner(
        "profiles", user -> get("/me", "Authorization", "Basic " + base64(user + ":secret")));
    assertThat(USERS.stream().map(any -> Http.node(get("/me"))).distinct()).hasSize(4);
  }

  @Test
  void thePrincipalInABlockingClient() {
    assertEachUserReachesItsOwner(
        "accounts",
        user -> {
          logIn(user);
          call("accounts", "Accept", "*/*");
        });
    SecurityContextHolder.getContext()
        .setAuthentication(
            new AnonymousAuthenticationToken(
                "key", "anonymousUser", AuthorityUtils.createAuthorityList("ROLE_ANONYMOUS")));
    assertThatThrownBy(() -> call("accounts", "Accept", "*/*"))
        .isInstanceOf(MissingHashKeyException.class);
  }

  @Test
  void feignsCircuitBreakerHidesThreadLocalsUnlessTheyAreSentOrCarried() {
    var keyless = app.bean(RecipesApplication.KeylessAccounts.class);
    logIn("42");
    assertThatThrownBy(keyless::balance).hasRootCauseInstanceOf(MissingHashKeyException.class);

    assertEachUserReachesItsOwner("accounts", app.bean(Accounts.class)::balance);

    new PrincipalInBreakers().customize(app.bean(Resilience4JCircuitBreakerFactory.class));
    assertEachUserReachesItsOwner(
        "accounts",
        user -> {
          logIn(user);
          keyless.balance();
        });
  }

  @Test
  @ExtendWith(OutputCaptureExtension.class)
  void replicas(CapturedOutput log) {
    List<String> order = app.endpoint("orders?key=42").read("$.lookup.preference");
    assertThat(app.bean(Replicas.class).of("42")).extracting(URI::getAuthority).isEqualTo(order);

    app.add(draining(order.get(0)).replace("ledger", "orders").yaml(1)).refresh();
    await().until(() -> log.getAll().contains("orders moved 0.2"));
    app.remove("hashing.services.orders.nodes").refresh();
  }

  private void assertEachUserReachesItsOwner(String service, Consumer<String> send) {
    backends.takeVisits();
    USERS.forEach(send);
    assertThat(backends.takeVisits())
        .isEqualTo(USERS.stream().map(user -> preference(service, user).get(0)).toList());
  }

  private static void assertOnlyMovedTo(String node, List<String> from, List<String> to) {
    assertThat(IntStream.range(0, from.size()).filter(i -> !from.get(i).equals(to.get(i))))
        .allMatch(i -> to.get(i).equals(node));
  }

  private List<String> nodesOfUsers(String service) {
    return users(100).stream().map(user -> call(service, "X-User-Id", user)).toList();
  }

  private Object stateOf(String service, Backend backend) {
    return app.field(service, backend.address(), "state");
  }

  private double share(String service, String node) {
    return ((Number) app.field(service, node, "share")).doubleValue();
  }

  private static int total(List<Integer> counts) {
    return counts.stream().mapToInt(count -> count).sum();
  }
}
