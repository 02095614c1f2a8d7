package com.example;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.hashing.fixtures.Backend;
import dev.hashing.fixtures.Backends;
import dev.hashing.fixtures.Http;
import dev.hashing.it.Page;
import dev.hashing.spring.KeyOwners;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.util.Base64;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.security.authentication.TestingAuthenticationToken;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.web.client.RestClient;

/** One application that has the page's YAML. Each recipe has its own service. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class RunningRecipes {
  private static final List<String> SERVICES =
      List.of(
          "orders",
          "invoices",
          "shop",
          "search",
          "ledger",
          "models",
          "reports",
          "carts",
          "profiles",
          "accounts",
          "files");

  final Page page = Page.read();
  final Backends backends = new Backends("a", "b", "c", "d");
  final List<ChatServer> chats = Stream.generate(ChatServer::new).limit(3).toList();
  Deployment app;
  private RestClient client;

  /** Returns settings that a test needs on top of the page's. */
  Map<String, String> overrides() {
    return Map.of();
  }

  @BeforeAll
  void start(@TempDir Path folder) {
    app = new Deployment(folder);
    // A recipe's first block sets it up, and its test applies any later one.
    page.recipes().stream()
        .filter(recipe -> !recipe.heading().equals("Gateway MVC"))
        .filter(recipe -> !recipe.blocks("yaml").isEmpty())
        .forEach(recipe -> app.add(recipe.yaml(0)));
    app.add(page.recipe("With Feign's circuit breaker").yaml(1)); // Read only at the start.
    SERVICES.forEach(service -> app.add(backends.asService(service)));
    list("checkout", "v1-a", "v1-b", "v1-c");
    list("catalog", "old-a", "old-b");
    list("stock", "stock-0", "stock-1", "stock-2");
    for (int i = 0; i < chats.size(); i++) {
      app.add(
          Map.of(Deployment.INSTANCES + "chat[" + i + "].uri", "http://" + chats.get(i).address()));
    }
    // A cold JVM must not trip the time limits of Feign's breakers.
    app.add(Map.of("resilience4j.timelimiter.configs.default.timeout-duration", "1m"));
    app.add(overrides()).start();
    client = app.bean("restClients", RestClient.Builder.class).build();
  }

  @AfterEach
  void reset() {
    for (Backend backend : backends) {
      backend.beforeAnswering(() -> {});
      backend.answerWith(200);
    }
    backends.takeVisits();
    SecurityContextHolder.clearContext();
    TenantKey.TENANT.remove();
  }

  @AfterAll
  void stop() {
    chats.forEach(ChatServer::close); // First, since the application stops their event loops.
    app.close();
    backends.close();
  }

  static String chat(String prompt) {
    return "{\"messages\": [{\"role\": \"user\", \"content\": \"" + prompt + "\"}]}";
  }

  HttpRequest.Builder ask(String body) {
    return Http.request(app.port(), "/v1/chat/completions", "Content-Type", "application/json")
        .POST(HttpRequest.BodyPublishers.ofString(body));
  }

  /** Has discovery list the backends a, b and so on under these instance ids and pod names. */
  Deployment list(String service, String... ids) {
    app.remove(Deployment.INSTANCES + service);
    Iterator<Backend> each = backends.iterator();
    for (int i = 0; i < ids.length; i++) {
      String instance = Deployment.INSTANCES + service + "[" + i + "].";
      app.add(Map.of(instance + "uri", "http://" + each.next().address()));
      app.add(Map.of(instance + "instance-id", ids[i], instance + "metadata.pod", ids[i]));
    }
    return app;
  }

  HttpResponse<String> get(String path, String... headers) {
    return Http.get(app.port(), path, headers);
  }

  /** Calls a service through a RestClient, and returns the backend that answered. */
  String call(String service, String header, String value) {
    return client
        .get()
        .uri("http://" + service + "/")
        .header(header, value)
        .retrieve()
        .toBodilessEntity()
        .getHeaders()
        .getFirst("X-Node");
  }

  List<String> preference(String service, String key) {
    return app.bean(KeyOwners.class).owners(service, key, 4).stream()
        .map(instance -> instance.getInstanceId())
        .toList();
  }

  Iterator<String> keysOf(String service, String backend) {
    return users(5000).stream()
        .filter(user -> preference(service, user).get(0).equals(backend))
        .iterator();
  }

  static void logIn(String user) {
    SecurityContextHolder.getContext()
        .setAuthentication(new TestingAuthenticationToken(user, "", "ROLE_USER"));
  }

  static List<String> users(int count) {
    return IntStream.range(0, count).mapToObj(i -> "user" + i).toList();
  }

  static String base64(String text) {
    return Base64.getUrlEncoder().encodeToString(text.getBytes(UTF_8));
  }
}
