package dev.hashing.faults;

import dev.hashing.it.Front;
import feign.Client;
import feign.Feign;
import feign.Headers;
import feign.Param;
import feign.Request;
import feign.RequestLine;
import feign.RetryableException;
import feign.Retryer;
import feign.codec.Decoder;
import feign.hc5.ApacheHttp5Client;
import feign.http2client.Http2Client;
import feign.micrometer.MicrometerObservationCapability;
import io.micrometer.observation.ObservationRegistry;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.springframework.cloud.openfeign.loadbalancer.FeignBlockingLoadBalancerClient;
import org.springframework.cloud.openfeign.loadbalancer.RetryableFeignBlockingLoadBalancerClient;

/** OpenFeign, through Spring's load-balancing client. A header picks the transport beneath that. */
final class FeignWay extends BlockingWay {
  static final List<String> TRANSPORTS = List.of("jdk", "http-components", "simple");

  /** A transport in a client that throws an exception of its own, with no cause. */
  static final String HIDING = "hiding";

  @Headers({"X-Key: {key}", "Content-Type: text/plain"})
  interface Orders {
    @RequestLine("GET /")
    byte[] get(@Param("key") String key);

    @RequestLine("POST /")
    byte[] post(@Param("key") String key);

    @RequestLine("POST /")
    byte[] post(@Param("key") String key, byte[] body);

    @RequestLine("PUT /")
    byte[] put(@Param("key") String key, byte[] body);
  }

  FeignWay(String transport, Front app) {
    super("OpenFeign", transport, app);
  }

  @SuppressWarnings("deprecation") // the one name that every Feign has for it
  static Client transports() {
    Map<String, Client> all =
        Map.of(
            "jdk",
            new Http2Client(Transports.jdk()),
            "http-components",
            new ApacheHttp5Client(Transports.apache()),
            "simple",
            new Client.Default(null, null),
            HIDING,
            (request, options) -> {
              try {
                return new Client.Default(null, null).execute(request, options);
              } catch (IOException dropped) {
                throw new IllegalStateException("Orders are unavailable");
              }
            });
    return (request, options) ->
        all.get(request.headers().get("X-Transport").iterator().next()).execute(request, options);
  }

  @Override
  @SuppressWarnings("deprecation") // the one name that every Feign has for its Retryer
  byte[] exchange(Sent sent) {
    Feign.Builder feign =
        Feign.builder()
            .client(
                sent.service().equals("retried")
                    ? app.bean(RetryableFeignBlockingLoadBalancerClient.class)
                    : app.bean(FeignBlockingLoadBalancerClient.class))
            .addCapability(new MicrometerObservationCapability(app.bean(ObservationRegistry.class)))
            .options(new Request.Options(Duration.ofMinutes(1), sent.limit().ofReads(), true))
            .requestInterceptor(
                template -> template.removeHeader("X-Transport").header("X-Transport", transport()))
            .retryer(Retryer.NEVER_RETRY);
    if (sent.around() == Around.REWRITING) {
      feign.mapAndDecode(
          (answer, type) -> {
            try (InputStream body = answer.body().asInputStream()) {
              return answer.toBuilder().body(body.readAllBytes()).build();
            } catch (IOException e) {
              throw new UncheckedIOException(e);
            }
          },
          new Decoder.Default());
    }
    if (sent.around() == Around.OWN_RETRY) {
      feign
          .retryer(new Retryer.Default(0, 0, 3))
          .errorDecoder(
              (method, answer) ->
                  new RetryableException(
                      answer.status(),
                      "An error status",
                      answer.request().httpMethod(),
                      (Long) null,
                      answer.request()));
    }
    Orders orders = feign.target(Orders.class, "http://" + sent.service());
    return switch (sent.method()) {
      case "GET" -> orders.get(sent.key());
      case "PUT" -> orders.put(sent.key(), sent.body());
      default ->
          sent.body() == null ? orders.post(sent.key()) : orders.post(sent.key(), sent.body());
    };
  }

  @Override
  public boolean limitsReadsOfTheBody() {
    return !transport().equals("jdk");
  }
}
