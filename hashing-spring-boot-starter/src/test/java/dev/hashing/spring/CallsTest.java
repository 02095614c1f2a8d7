package dev.hashing.spring;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.awaitility.Awaitility.await;

import com.sun.net.httpserver.HttpExchange;
import dev.hashing.fixtures.Answers;
import dev.hashing.fixtures.Backend;
import dev.hashing.fixtures.Backends;
import dev.hashing.fixtures.Ports;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.ConnectException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.core.io.FileSystemResource;
import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.core.io.buffer.DefaultDataBufferFactory;
import org.springframework.http.HttpMethod;
import org.springframework.http.HttpStatus;
import org.springframework.http.client.BufferingClientHttpRequestFactory;
import org.springframework.http.client.ClientHttpRequestInterceptor;
import org.springframework.http.client.ClientHttpResponse;
import org.springframework.http.client.InterceptingClientHttpRequestFactory;
import org.springframework.http.client.JdkClientHttpRequestFactory;
import org.springframework.http.client.SimpleClientHttpRequestFactory;
import org.springframework.http.client.reactive.ClientHttpRequest;
import org.springframework.mock.http.client.MockClientHttpResponse;
import org.springframework.web.client.RestClient;
import org.springframework.web.reactive.function.BodyInserter;
import org.springframework.web.reactive.function.BodyInserters;
import org.springframework.web.reactive.function.client.ClientResponse;
import org.springframework.web.reactive.function.client.ExchangeFilterFunction;
import org.springframework.web.reactive.function.client.WebClient;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** What WebClient and RestClient show of a call, from its choice to its last byte. */
class CallsTest {
  private static final String[] IDS = {"a", "b", "c", "d", "e"};
  private static final List<String> KEYS_OF_A = App.keysOf("a", IDS);
  private static final List<String> KEYS_OF_B = App.keysOf("b", IDS);

  @AutoClose private final Backends backends = new Backends(IDS);
  @AutoClose private final App app = new App(Registry.of(backends), App.ORDERS + App.NO_RETRIES);
  private final CompletableFuture<Void> gate = new CompletableFuture<>();
  private final Backend a = backends.get("a");

  @AfterEach
  void nothingIsLeftInFlight() {
    gate.complete(null);
    await().until(() -> app.inFlight() == 0);
  }

  /** Does something with many of a's keys while a peer answers well, and returns a's state. */
  private String stateAfter(Consumer<String> request) {
    for (int i = 0; i < 30 && app.state("a").equals("active"); i++) {
      String key = KEYS_OF_A.get(i);
      KEYS_OF_B.subList(4 * i, 4 * i + 4).forEach(app::call);
      assertThat(catchThrowable(() -> request.accept(key))).isNotNull();
      await().pollInterval(Duration.ofMillis(1)).until(() -> app.inFlight() == 0);
    }
    return app.state("a");
  }

  private static WebClient.ResponseSpec get(WebClient client, String key) {
    return client.get().uri("http://orders/").header("X-Key", key).retrieve();
  }

  private WebClient withFilterAfterTheBalancer(ExchangeFilterFunction filter) {
    return app.webClient().mutate().filter(filter).build();
  }

  private RestClient restClient(org.springframework.http.client.ClientHttpRequestFactory factory) {
    return app.restClient().mutate().requestFactory(factory).build();
  }

  private static String read(RestClient client, String key) {
    return client.get().uri("http://orders/").header("X-Key", key).retrieve().body(String.class);
  }

  @Test
  void streamsCountUntilTheyEndAndKeepToTheBound() {
    app.refresh(App.orders("bounded-load.factor: 1.25") + App.NO_RETRIES);
    backends.forEach(backend -> backend.answerBy(Answers.stream(gate)));
    AtomicInteger begun = new AtomicInteger();
    for (int i = 1; i <= 40; i++) {
      int count = i;
      get(app.webClient(), "hot").bodyToFlux(String.class).subscribe(e -> begun.incrementAndGet());
      await().pollInterval(Duration.ofMillis(1)).until(() -> begun.get() == count);
    }
    app.clock.advance(Duration.ofHours(1));
    assertThat(app.inFlight()).isEqualTo(40);
    assertThat(IDS).allMatch(id -> app.node(id).get("inFlight").asInt() <= 10);
  }

  @Test
  void aBlockingBodyCountsUntilItIsClosedOrLeftIdle() {
    a.answerBy(Answers.stream(gate));
    Supplier<ClientHttpResponse> open =
        () ->
            restClient(new JdkClientHttpRequestFactory())
                .get()
                .uri("http://orders/")
                .header("X-Key", KEYS_OF_A.get(0))
                .exchange((request, response) -> response, false);
    ClientHttpResponse closed = open.get();
    ClientHttpResponse forgotten = open.get();
    assertThat(app.inFlight()).isEqualTo(2);
    gate.complete(null);
    closed.close();
    assertThat(app.inFlight()).isEqualTo(1);
    app.clock.advance(Duration.ofMinutes(2));
    assertThat(app.inFlight()).isZero();
    forgotten.close();
  }

  @Test
  void aStreamPassesATrialAfterAFewSecondsButNotByItsHeaders() {
    a.answerWith(503);
    assertThat(stateAfter(key -> read(app.restClient(), key))).isEqualTo("ejected");
    a.answerBy(Answers.stream(gate));
    app.clock.advance(Duration.ofSeconds(30));
    AtomicBoolean begun = new AtomicBoolean();
    get(app.webClient(), KEYS_OF_A.get(0)).bodyToFlux(String.class).subscribe(e -> begun.set(true));
    await().untilTrue(begun);
    assertThat(app.state("a")).isEqualTo("ejected");
    app.clock.advance(Duration.ofSeconds(3));
    assertThat(app.state("a")).isEqualTo("active");
    assertThat(app.inFlight()).isEqualTo(1);
  }

  @Test
  void aWholeBodyThatIsReadThroughSeveralStreamsIsNoFailure() {
    a.answerBy(
        exchange -> {
          exchange.sendResponseHeaders(200, 10);
          exchange.getResponseBody().write(new byte[10]);
        });
    RestClient client = app.restClient();

    for (int i = 0; i < 30; i++) {
      KEYS_OF_B.subList(4 * i, 4 * i + 4).forEach(app::call);
      Integer bytes =
          client
              .get()
              .uri("http://orders/")
              .header("X-Key", KEYS_OF_A.get(i))
              .exchange(
                  (request, response) ->
                      response.getBody().readNBytes(4).length
                          + response.getBody().readAllBytes().length);
      assertThat(app.state("a")).isEqualTo("active");
      assertThat(bytes).isEqualTo(10);
    }
  }

  @Test
  void theTimeThatABufferingTransportWaitsForABodyIsNotTheCallers() {
    a.answerBy(Answers.cut());
    ClientHttpRequestInterceptor takesASecond =
        (request, body, next) -> {
          ClientHttpResponse answer = next.execute(request, body);
          InputStream late =
              new FilterInputStream(answer.getBody()) {
                @Override
                public int read(byte[] buffer, int offset, int most) throws IOException {
                  app.clock.advance(Duration.ofSeconds(1));
                  return super.read(buffer, offset, most);
                }
              };
          return new MockClientHttpResponse(late, answer.getStatusCode());
        };
    RestClient client =
        restClient(
            new BufferingClientHttpRequestFactory(
                new InterceptingClientHttpRequestFactory(
                    new JdkClientHttpRequestFactory(), List.of(takesASecond))));
    assertThat(stateAfter(key -> read(client, key))).isEqualTo("ejected");
  }

  @Test
  void aBodyThatIsCutBeforeItsFirstByteIsAFailure() {
    a.answerBy(
        exchange -> {
          exchange.sendResponseHeaders(200, 10);
          exchange.getResponseBody().flush();
        });
    RestClient client = restClient(new SimpleClientHttpRequestFactory());
    assertThat(stateAfter(key -> assertThat(read(client, key)).isNotNull())).isEqualTo("ejected");
  }

  @Test
  void anAnswerThatHasALengthButNeverABodyIsWhole() {
    a.answerBy(
        exchange -> {
          exchange.getResponseHeaders().add("Content-Length", "10");
          exchange.sendResponseHeaders(exchange.getRequestMethod().equals("HEAD") ? 200 : 304, -1);
        });
    for (HttpMethod method : List.of(HttpMethod.HEAD, HttpMethod.GET)) {
      assertThat(
              stateAfter(
                  key ->
                      restClient(new SimpleClientHttpRequestFactory())
                          .method(method)
                          .uri("http://orders/")
                          .header("X-Key", key)
                          .exchange((request, response) -> response.getBody().readAllBytes()[0])))
          .isEqualTo("active");
    }
  }

  /** A time limiter's interrupt does not stop a platform thread that is reading a socket. */
  @Test
  void aReadTimeOutCountsThoughItsThreadWasInterrupted() {
    a.answerBy(Answers.stream(gate));
    SimpleClientHttpRequestFactory transport = new SimpleClientHttpRequestFactory();
    transport.setReadTimeout(100);
    assertThat(
            stateAfter(
                key -> {
                  try {
                    restClient(transport)
                        .get()
                        .uri("http://orders/")
                        .header("X-Key", key)
                        .exchange(
                            (request, response) -> {
                              Thread.currentThread().interrupt();
                              return response.getBody().readAllBytes();
                            });
                  } finally {
                    boolean unused = Thread.interrupted();
                  }
                }))
        .isEqualTo("ejected");
  }

  @Test
  void aPostWhoseStatusNeverComesIsAFailure() {
    a.answerBy(HttpExchange::close);
    assertThat(
            stateAfter(
                key ->
                    app.restClient()
                        .post()
                        .uri("http://orders/")
                        .header("X-Key", key)
                        .body("text")
                        .retrieve()
                        .toBodilessEntity()))
        .isEqualTo("ejected");
  }

  @Test
  void anUploadThatCannotBeReadBlamesNobody(@TempDir Path folder) {
    a.answerBy(Answers.afterUpload());
    Flux<DataBuffer> broken =
        Flux.<DataBuffer>just(DefaultDataBufferFactory.sharedInstance.wrap(new byte[3]))
            .concatWith(Mono.error(new ConnectException("to the source of the body")));
    for (BodyInserter<?, ? super ClientHttpRequest> body :
        List.<BodyInserter<?, ? super ClientHttpRequest>>of(
            BodyInserters.fromResource(new FileSystemResource(folder.resolve("missing"))),
            BodyInserters.fromMultipartData(
                "file", new FileSystemResource(folder.resolve("missing"))),
            BodyInserters.fromDataBuffers(broken))) {
      assertThat(
              stateAfter(
                  key ->
                      app.webClient()
                          .post()
                          .uri("http://orders/")
                          .header("X-Key", key)
                          .body(body)
                          .retrieve()
                          .toBodilessEntity()
                          .block()))
          .isEqualTo("active");
    }
  }

  @Test
  void uploadsArriveWhole(@TempDir Path folder) throws IOException {
    Path file = Files.writeString(folder.resolve("file"), "from a file");
    a.answerBy(
        exchange ->
            Answers.text(new String(exchange.getRequestBody().readAllBytes(), UTF_8))
                .handle(exchange));
    Function<Object, String> echo =
        body ->
            app.webClient()
                .post()
                .uri("http://orders/")
                .header("X-Key", KEYS_OF_A.get(0))
                .bodyValue(body)
                .retrieve()
                .bodyToMono(String.class)
                .block();
    assertThat(echo.apply(new FileSystemResource(file))).isEqualTo("from a file");
    assertThat(echo.apply("text")).isEqualTo("text");
  }

  /** An interrupt closes a virtual thread's socket. Before JDK 21, only the JDK's client stops. */
  @Test
  void anInterruptBlamesNobody() throws ReflectiveOperationException {
    boolean virtual = Runtime.version().feature() >= 21;
    RestClient client = virtual ? app.restClient() : restClient(new JdkClientHttpRequestFactory());
    ExecutorService threads =
        virtual
            ? (ExecutorService)
                Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null)
            : Executors.newCachedThreadPool();
    Runnable release = a.hold();
    try {
      assertThat(
              stateAfter(
                  key -> {
                    int before = a.busy();
                    Future<String> call = threads.submit(() -> read(client, key));
                    await().pollInterval(Duration.ofMillis(1)).until(() -> a.busy() > before);
                    call.cancel(true);
                    throw new CancellationException();
                  }))
          .isEqualTo("active");
    } finally {
      release.run();
      threads.shutdownNow();
    }
  }

  @Test
  void aFilterThatResendsReachesTheOwnerAgain() {
    a.answerWith(401);
    ExchangeFilterFunction resend =
        (request, next) -> next.exchange(request).flatMap(refused -> next.exchange(request));
    WebClient client =
        app.webClient().mutate().filters(all -> all.add(all.size() - 1, resend)).build();
    for (String key : KEYS_OF_A.subList(0, 20)) {
      assertThatThrownBy(get(client, key).toBodilessEntity()::block).hasMessageContaining("401");
      assertThat(backends.takeVisits()).containsExactly("a", "a");
    }
    assertThat(app.inFlight()).isZero();
  }

  @Test
  void aLaterFilterThatFailsIsReleasedAtOnceAndBlamesNobody() {
    String elsewhere = "http://127.0.0.1:" + Ports.free();
    List<ExchangeFilterFunction> filters =
        List.of(
            (request, next) -> {
              throw new IllegalStateException("no token");
            },
            (request, next) -> Mono.error(new ConnectException("to the source of tokens")),
            (request, next) ->
                WebClient.create(elsewhere)
                    .get()
                    .retrieve()
                    .toBodilessEntity()
                    .then(next.exchange(request)));
    for (ExchangeFilterFunction filter : filters) {
      WebClient client = withFilterAfterTheBalancer(filter);
      assertThat(stateAfter(key -> get(client, key).toBodilessEntity().block()))
          .isEqualTo("active");
    }
  }

  @Test
  void aLaterInterceptorThatFailsBlamesNobody() {
    String elsewhere = "http://127.0.0.1:" + Ports.free();
    RestClient tokens =
        RestClient.builder().requestFactory(new SimpleClientHttpRequestFactory()).build();
    RestClient client =
        app.restClient()
            .mutate()
            .requestInterceptor(
                (request, body, next) -> {
                  tokens.get().uri(elsewhere).retrieve().toBodilessEntity();
                  return next.execute(request, body);
                })
            .build();
    assertThat(stateAfter(key -> read(client, key))).isEqualTo("active");
  }

  @Test
  void aStatusThatALaterFilterMapsToAnExceptionCounts() {
    a.answerWith(503);
    WebClient client =
        withFilterAfterTheBalancer(
            (request, next) -> next.exchange(request).flatMap(ClientResponse::createError));
    assertThat(stateAfter(key -> get(client, key).toBodilessEntity().block())).isEqualTo("ejected");
  }

  @Test
  void anAnswerWithAnOddContentTypeStillArrives() {
    a.answerBy(
        exchange -> {
          exchange.getResponseHeaders().add("Content-Type", "odd");
          Answers.text("text").handle(exchange);
        });
    assertThat(get(app.webClient(), KEYS_OF_A.get(0)).toBodilessEntity().block().getStatusCode())
        .isEqualTo(HttpStatus.OK);
  }
}
