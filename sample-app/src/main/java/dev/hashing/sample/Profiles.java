package dev.hashing.sample;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.net.URLDecoder;
import java.net.http.HttpClient;
import java.time.Duration;
import org.springframework.cloud.client.loadbalancer.LoadBalanced;
import org.springframework.http.HttpHeaders;
import org.springframework.http.client.JdkClientHttpRequestFactory;
import org.springframework.stereotype.Component;
import org.springframework.web.client.RestClient;

/** The client of the backends. Nothing in it knows of hashing. */
@Component
class Profiles {

  static final String HASHED = "profiles";

  /** The same backends under a name that is not hashed, for comparison. */
  static final String ROUND_ROBIN = "profiles-round-robin";

  record Profile(String user, String node, boolean cacheHit) {}

  private final RestClient client;

  /** Has connections of its own, so that it never writes to one that a read has left open. */
  private final RestClient writer;

  Profiles(@LoadBalanced RestClient.Builder clients) {
    client = clients.build();
    JdkClientHttpRequestFactory connections =
        new JdkClientHttpRequestFactory(
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build());
    connections.setReadTimeout(Duration.ofSeconds(2));
    writer = clients.clone().requestFactory(connections).build();
  }

  /** Saves a profile. Spring's retries are only for GETs, so they leave this alone. */
  void save(String service, String user) {
    writer
        .put()
        .uri("http://" + service + "/users/{id}", user)
        .header(Backend.CACHE, service)
        .retrieve()
        .toBodilessEntity();
  }

  /** Fetches a profile, which the backend takes this long to produce. */
  Profile fetch(String service, String user, Duration work) {
    HttpHeaders answer =
        client
            .get()
            .uri("http://" + service + "/users/{id}", user)
            .header(Backend.CACHE, service)
            .header(Backend.WORK_MILLIS, Long.toString(work.toMillis()))
            .retrieve()
            .toBodilessEntity()
            .getHeaders();
    return new Profile(
        user,
        URLDecoder.decode(requireNonNull(answer.getFirst(Backend.NODE)), UTF_8),
        Boolean.parseBoolean(answer.getFirst(Backend.HIT)));
  }
}
