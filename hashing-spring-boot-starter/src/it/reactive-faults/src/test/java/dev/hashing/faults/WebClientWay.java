package dev.hashing.faults;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.hashing.it.Front;
import io.micrometer.observation.ObservationRegistry;
import java.net.http.HttpClient;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.hc.client5.http.config.RequestConfig;
import org.apache.hc.client5.http.impl.async.HttpAsyncClients;
import org.apache.hc.client5.http.impl.nio.PoolingAsyncClientConnectionManagerBuilder;
import org.apache.hc.core5.reactor.IOReactorConfig;
import org.apache.hc.core5.util.TimeValue;
import org.apache.hc.core5.util.Timeout;
import org.springframework.cloud.client.circuitbreaker.ReactiveCircuitBreakerFactory;
import org.springframework.http.HttpMethod;
import org.springframework.http.client.reactive.ClientHttpConnector;
import org.springframework.http.client.reactive.HttpComponentsClientHttpConnector;
import org.springframework.http.client.reactive.JdkClientHttpConnector;
import org.springframework.http.client.reactive.JettyClientHttpConnector;
import org.springframework.http.client.reactive.ReactorClientHttpConnector;
import org.springframework.web.reactive.function.client.ClientRequest;
import org.springframework.web.reactive.function.client.ClientResponse;
import org.springframework.web.reactive.function.client.ExchangeFilterFunction;
import org.springframework.web.reactive.function.client.WebClient;
import reactor.core.publisher.Mono;

/** WebClient on one of the connectors that Boot can choose. All of them follow redirects here. */
final class WebClientWay implements Way {
  static final List<String> TRANSPORTS = List.of("reactor", "jetty", "http-components", "jdk");

  static final ExchangeFilterFunction REWRITE =
      (request, next) ->
          next.exchange(request)
              .flatMap(
                  answer ->
                      answer
                          .bodyToMono(byte[].class)
                          .map(
                              body ->
                                  ClientResponse.create(answer.statusCode())
                                      .body(new String(body, UTF_8))
                                      .build()));

  private final String transport;
  private final Front app;
  private final Map<Duration, ClientHttpConnector> connectors = new ConcurrentHashMap<>();

  WebClientWay(String transport, Front app) {
    this.transport = transport;
    this.app = app;
  }

  private ClientHttpConnector connector(Duration limit) {
    return switch (transport) {
      case "reactor" ->
          new ReactorClientHttpConnector(
              reactor.netty.http.client.HttpClient.create()
                  .followRedirect(true)
                  .responseTimeout(limit));
      case "jetty" -> {
        org.eclipse.jetty.client.HttpClient jetty = new org.eclipse.jetty.client.HttpClient();
        jetty.setIdleTimeout(limit.toMillis());
        yield new JettyClientHttpConnector(jetty);
      }
      case "http-components" ->
          new HttpComponentsClientHttpConnector(
              HttpAsyncClients.custom()
                  .disableAutomaticRetries()
                  .setConnectionManager(
                      PoolingAsyncClientConnectionManagerBuilder.create()
                          .setMaxConnPerRoute(100)
                          .setMaxConnTotal(300)
                          .build())
                  .setIOReactorConfig(
                      IOReactorConfig.custom()
                          .setSelectInterval(TimeValue.ofMilliseconds(50))
                          .build())
                  .setDefaultRequestConfig(
                      RequestConfig.custom().setResponseTimeout(Timeout.of(limit)).build())
                  .build());
      default -> {
        JdkClientHttpConnector jdk =
            new JdkClientHttpConnector(
                HttpClient.newBuilder()
                    .version(HttpClient.Version.HTTP_1_1)
                    .followRedirects(HttpClient.Redirect.NORMAL)
                    .build());
        jdk.setReadTimeout(limit);
        yield jdk;
      }
    };
  }

  WebClient webClient(Around around, Limit limit) {
    return app.bean(WebClient.Builder.class)
        .clone()
        .observationRegistry(app.bean(ObservationRegistry.class))
        .clientConnector(connectors.computeIfAbsent(limit.ofReads(), this::connector))
        .filters(filters -> filters.addAll(0, filtersOf(around)))
        .build();
  }

  private static List<ExchangeFilterFunction> filtersOf(Around around) {
    ExchangeFilterFunction retry =
        (request, next) ->
            Mono.defer(
                    () ->
                        next.exchange(ClientRequest.from(request).header("X-Copy", "yes").build()))
                .flatMap(
                    answer ->
                        answer.statusCode().isError()
                            ? answer.<ClientResponse>createError()
                            : Mono.just(answer))
                .retry(2);
    return around == Around.REWRITING
        ? List.of(REWRITE)
        : around == Around.OWN_RETRY ? List.of(retry) : List.of();
  }

  @Override
  public String send(Sent sent) {
    WebClient.RequestBodySpec request =
        webClient(sent.around(), sent.limit())
            .method(HttpMethod.valueOf(sent.method()))
            .uri("http://" + sent.service() + "/")
            .header("X-Key", sent.key());
    if (sent.body() != null) {
      // Like a server's request body, a PUT's source gives its bytes only once.
      AtomicBoolean given = new AtomicBoolean();
      request.body(
          Mono.fromSupplier(
              () -> given.getAndSet(true) && sent.method().equals("PUT") ? null : sent.body()),
          byte[].class);
    }
    Mono<String> body =
        request.retrieve().bodyToMono(byte[].class).map(bytes -> new String(bytes, UTF_8));
    ReactiveCircuitBreakerFactory<?, ?> breakers = app.bean(ReactiveCircuitBreakerFactory.class);
    return (sent.around().breaks() ? breakers.create(sent.limit().breaker()).run(body) : body)
        .block();
  }

  @Override
  public String client() {
    return "WebClient";
  }

  @Override
  public String transport() {
    return transport;
  }

  @Override
  public boolean seesCancellation(Around around) {
    return true;
  }

  @Override
  public boolean limitsReadsOfTheBody() {
    return !transport.equals("jdk");
  }

  @Override
  public boolean connectsBeforeReadingABody() {
    return !transport.equals("jetty");
  }

  @Override
  public String toString() {
    return client() + " " + transport;
  }
}
