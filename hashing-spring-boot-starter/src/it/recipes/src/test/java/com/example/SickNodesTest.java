package com.example;

import static dev.hashing.it.SickNode.servedBy;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Map.entry;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hashing.fixtures.Answers;
import dev.hashing.fixtures.Backend;
import dev.hashing.fixtures.Http;
import dev.hashing.fixtures.TestClock;
import dev.hashing.it.Page;
import dev.hashing.it.SickNode;
import dev.hashing.it.SickNode.Sickness;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.web.reactive.function.client.WebClient;
import reactor.util.context.Context;

/** Under each recipe, a sick node loses its keys, and gets them back once it is well. */
class SickNodesTest extends RunningRecipes {

  /** A recipe's service, and a request for a user that returns the node that served it. */
  private record Use(String service, UnaryOperator<String> send) {}

  private final Map<String, String> firstPins = new HashMap<>();

  /** A busy machine must not trip the time limit. RecipesTest has a node hang behind it. */
  @Override
  Map<String, String> overrides() {
    return Map.of("resilience4j.timelimiter.instances.search.timeout-duration", "1m");
  }

  private Map<String, Use> uses() {
    return Map.ofEntries(
        entry("Gateway", new Use("orders", user -> servedBy(get("/users/" + user)))),
        entry("Feign", new Use("invoices", lastVisit(user -> app.bean(Invoices.class).of(user)))),
        entry("Sessions", new Use("shop", user -> servedBy(shopAs(user)))),
        entry(
            "Circuit breakers",
            new Use("search", user -> servedBy(get("/search", "X-User-Id", user)))),
        entry("A sticky canary", byHeader("checkout")),
        entry("Rolling deploys", byHeader("catalog")),
        entry("Draining a node", byHeader("ledger")),
        entry("Stable ids", byHeader("stock")),
        entry("Model servers", new Use("models", user -> servedBy(send(ask(chat(user))).join()))),
        entry("A key from code", new Use("reports", lastVisit(this::reportFor))),
        entry(
            "A key from the principal",
            new Use("carts", user -> call("carts", "Authorization", "Bearer " + tokenOf(user)))),
        entry(
            "On Gateway WebFlux",
            new Use(
                "profiles",
                user ->
                    servedBy(get("/me", "Authorization", "Basic " + base64(user + ":secret"))))),
        entry(
            "In a blocking client",
            new Use(
                "accounts",
                user -> {
                  logIn(user);
                  return call("accounts", "Accept", "*/*");
                })),
        entry(
            "With Feign's circuit breaker",
            new Use("accounts", lastVisit(user -> app.bean(Accounts.class).balance(user)))));
  }

  /** Sends the pin that the user got first, so that it shows when that node is back in use. */
  private HttpResponse<String> shopAs(String user) {
    HttpResponse<String> answer =
        get("/shop", "Cookie", firstPins.getOrDefault(user, "") + "; JSESSIONID=" + user);
    answer
        .headers()
        .firstValue("Set-Cookie")
        .ifPresent(cookie -> firstPins.putIfAbsent(user, cookie.replaceFirst(";.*", "")));
    return answer;
  }

  private String pinTo(String node) {
    return users(40).stream()
        .filter(user -> servedBy(shopAs(user)).equals(node))
        .map(firstPins::get)
        .findFirst()
        .orElseThrow();
  }

  private Use byHeader(String service) {
    return new Use(service, user -> call(service, "X-User-Id", user));
  }

  private UnaryOperator<String> lastVisit(Consumer<String> send) {
    return user -> {
      send.accept(user);
      List<String> visits = backends.takeVisits();
      return visits.get(visits.size() - 1);
    };
  }

  private void reportFor(String tenant) {
    app.bean("webClients", WebClient.Builder.class)
        .build()
        .get()
        .uri("http://reports/")
        .retrieve()
        .toBodilessEntity()
        .contextWrite(Context.of("tenant", tenant))
        .block();
  }

  private static String tokenOf(String user) {
    return (base64("{}") + "." + base64("{\"sub\":\"" + user + "\"}") + ".c2ln").replace("=", "");
  }

  private static CompletableFuture<HttpResponse<String>> send(HttpRequest.Builder request) {
    return OpenCall.CLIENT
        .sendAsync(request.build(), BodyHandlers.ofString())
        .orTimeout(1, TimeUnit.MINUTES);
  }

  private SickNode sickNode(String service, String name, String address) {
    return new SickNode(app.port(), app.bean(TestClock.class), service, name, address);
  }

  Stream<String> headings() {
    return uses().keySet().stream().sorted();
  }

  @Test
  void noRecipeIsLeftOut() {
    Set<String> covered = new HashSet<>(uses().keySet());
    covered.addAll(List.of("WebSockets and streams", "Stalled bodies", "Replicas")); // below
    covered.add("Gateway MVC"); // in the app servlet-clients
    assertThat(page.recipes()).map(Page::heading).containsExactlyInAnyOrderElementsOf(covered);
  }

  @ParameterizedTest
  @MethodSource("headings")
  void recipe(String heading) {
    Use use = uses().get(heading);
    Backend node = backends.get("a");
    for (Sickness sickness : Sickness.values()) {
      int failed =
          sickNode(use.service(), node.id(), node.address())
              .assertShedAndTakenBack(
                  use.send(), () -> sickness.strike(node), () -> sickness.leave(node));
      if (heading.equals("Gateway")) {
        assertThat(failed).as("failures in spite of retries").isZero();
      }
    }
  }

  @ParameterizedTest
  @EnumSource
  void webSocketsAndStreams(Sickness sickness) {
    ChatServer node = chats.get(0);
    SickNode sick = sickNode("chat", node.address(), node.address());
    Runnable strike = sickness == Sickness.ANSWERS_503 ? node::answer503 : node::close;
    String path = "/chat/talk?user=";
    sick.assertShedAndTakenBack(
        user -> greeting(sick, () -> OpenCall.socket(app.port(), path + user)),
        strike,
        node::recover);
    sick.assertShedAndTakenBack(
        user -> greeting(sick, () -> OpenCall.stream(Http.request(app.port(), path + user))),
        strike,
        node::recover);
  }

  /** Opens a connection and hangs up. It waits for the end, or the load bound could move a key. */
  private static String greeting(SickNode sick, Callable<OpenCall> open) {
    OpenCall call;
    try {
      call = open.call();
      call.connection().close();
    } catch (Exception e) {
      throw new IllegalStateException(e);
    }
    sick.awaitNothingInFlight();
    if (!String.valueOf(call.greeting()).startsWith("127.0.0.1:")) {
      throw new IllegalStateException("No node's greeting: " + call.greeting());
    }
    return call.greeting();
  }

  @Test
  void stalledBodies() throws IOException, InterruptedException {
    Backend node = backends.get("a");
    SickNode sick = sickNode("files", node.id(), node.address());
    Iterator<String> itsPaths = pathsOf(node);
    Iterator<String> otherPaths = pathsOf(backends.get("b"));
    List<String> regulars = Stream.generate(itsPaths::next).limit(3).toList();

    String pin = pinTo(node.id());
    CompletableFuture<Void> gate = new CompletableFuture<>();
    node.answerBy(Answers.stream(gate));
    HttpRequest onAnotherRoute = Http.request(app.port(), "/shop", "Cookie", pin).build();
    try (InputStream quiet =
        OpenCall.CLIENT.send(onAnotherRoute, BodyHandlers.ofInputStream()).body()) {
      for (int round = 0; round < 5 && !sick.isEjected(); round++) {
        List<CompletableFuture<HttpResponse<String>>> stalled =
            Stream.generate(() -> send(Http.request(app.port(), itsPaths.next())))
                .limit(12)
                .toList();
        app.bean(TestClock.class).advance(Duration.ofSeconds(1));
        Stream.generate(otherPaths::next).limit(12).forEach(this::get);
        stalled.forEach(call -> call.exceptionally(cut -> null).join());
        sick.awaitNothingInFlight();
      }
      assertThat(sick.isEjected()).isTrue();
      assertThat(regulars).map(path -> servedBy(get(path))).doesNotContain(node.id());

      gate.complete(null);
      assertThat(new String(quiet.readAllBytes(), UTF_8)).isEqualTo("data: first\n\n");
    } finally {
      gate.complete(null);
    }
    sick.assertTakenBack(path -> servedBy(get(path)), regulars);
  }

  private Iterator<String> pathsOf(Backend node) {
    return users(5000).stream()
        .map(user -> "/files/" + user)
        .filter(path -> preference("files", path).get(0).equals(node.id()))
        .iterator();
  }

  @Test
  void replicasStayWhereTheyAreWhileANodeIsOut() {
    Backend node = backends.get("a");
    SickNode sick = sickNode("orders", node.id(), node.address());
    String key = keysOf("orders", "a").next();
    List<URI> replicas = app.bean(Replicas.class).of(key);
    sick.assertShedAndTakenBack(
        uses().get("Gateway").send(),
        node::crash,
        () -> {
          List<URI> meanwhile = app.bean(Replicas.class).of(key);
          node.restart();
          assertThat(meanwhile).isEqualTo(replicas);
        });
  }
}
