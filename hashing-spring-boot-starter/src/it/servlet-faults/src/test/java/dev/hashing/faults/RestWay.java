package dev.hashing.faults;

import dev.hashing.it.Front;
import io.micrometer.observation.ObservationRegistry;
import java.io.IOException;
import java.util.List;
import org.springframework.cloud.client.loadbalancer.BlockingLoadBalancerInterceptor;
import org.springframework.http.HttpEntity;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.client.ClientHttpRequestFactory;
import org.springframework.http.client.ClientHttpRequestInterceptor;
import org.springframework.http.client.ClientHttpResponse;
import org.springframework.http.converter.ByteArrayHttpMessageConverter;
import org.springframework.mock.http.client.MockClientHttpResponse;
import org.springframework.web.client.RestClient;
import org.springframework.web.client.RestTemplate;

/** RestClient or RestTemplate. */
@SuppressWarnings("removal") // RestTemplate
final class RestWay extends BlockingWay {
  RestWay(String client, String transport, Front app) {
    super(client, transport, app);
  }

  @Override
  byte[] exchange(Sent sent) {
    ClientHttpRequestFactory factory = Transports.of(transport(), sent.limit());
    ClientHttpRequestInterceptor balancer = app.bean(BlockingLoadBalancerInterceptor.class);
    // Composed by hand, since Spring 6.2 skips later interceptors when one sends a second time.
    List<ClientHttpRequestInterceptor> interceptors =
        List.of(
            (request, body, next) ->
                interceptorOf(sent.around())
                    .intercept(request, body, (r, b) -> balancer.intercept(r, b, next)));
    String url = "http://" + sent.service() + "/";
    HttpMethod method = HttpMethod.valueOf(sent.method());
    if (client().equals("RestTemplate")) {
      RestTemplate template = new RestTemplate(List.of(new ByteArrayHttpMessageConverter()));
      template.setRequestFactory(factory);
      template.setObservationRegistry(app.bean(ObservationRegistry.class));
      template.setInterceptors(interceptors);
      HttpHeaders headers = new HttpHeaders();
      headers.set("X-Key", sent.key());
      return template
          .exchange(url, method, new HttpEntity<>(sent.body(), headers), byte[].class)
          .getBody();
    }
    RestClient.RequestBodySpec request =
        PLAIN
            .mutate()
            .requestFactory(factory)
            .observationRegistry(app.bean(ObservationRegistry.class))
            .requestInterceptors(all -> all.addAll(interceptors))
            .build()
            .method(method)
            .uri(url)
            .header("X-Key", sent.key());
    return (sent.body() == null ? request : request.body(sent.body()))
        .retrieve()
        .body(byte[].class);
  }

  private static final RestClient PLAIN =
      RestClient.builder(new RestTemplate(List.of(new ByteArrayHttpMessageConverter()))).build();

  private static ClientHttpRequestInterceptor interceptorOf(Around around) {
    ClientHttpRequestInterceptor rewrite =
        (request, body, next) -> {
          try (ClientHttpResponse answer = next.execute(request, body)) {
            return new MockClientHttpResponse(
                answer.getBody().readAllBytes(), answer.getStatusCode());
          }
        };
    ClientHttpRequestInterceptor retry =
        (request, body, next) -> {
          for (int resends = 0; resends < 2 && !Thread.currentThread().isInterrupted(); resends++) {
            try {
              ClientHttpResponse answer = next.execute(request, body);
              if (!answer.getStatusCode().isError()) {
                return answer;
              }
              answer.close();
            } catch (IOException failed) {
              // Send it again.
            }
          }
          return next.execute(request, body);
        };
    return around == Around.REWRITING
        ? rewrite
        : around == Around.OWN_RETRY ? retry : (request, body, next) -> next.execute(request, body);
  }
}
