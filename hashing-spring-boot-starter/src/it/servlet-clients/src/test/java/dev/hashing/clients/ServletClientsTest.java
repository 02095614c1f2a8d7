package dev.hashing.clients;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hashing.fixtures.Http;
import dev.hashing.it.CallsContract;
import java.net.URL;
import java.net.http.HttpResponse;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.springframework.boot.SpringBootVersion;
import org.springframework.http.HttpEntity;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.ResponseEntity;
import org.springframework.web.client.RestClient;
import org.springframework.web.client.RestTemplate;
import org.springframework.web.client.support.RestClientAdapter;
import org.springframework.web.service.invoker.HttpServiceProxyFactory;

@SuppressWarnings("removal") // RestTemplate
class ServletClientsTest extends CallsContract {

  private static final String URL = "http://orders/{kind}/{id}?user={user}";

  @Override
  protected Class<?> application() {
    return ServletApplication.class;
  }

  @Override
  protected Map<String, Client> clients() {
    RestTemplate template = context.getBean(RestTemplate.class);
    RestClient client = context.getBean("restClients", RestClient.Builder.class).build();
    ServletApplication.Orders orders =
        HttpServiceProxyFactory.builderFor(RestClientAdapter.create(client))
            .build()
            .createClient(ServletApplication.Orders.class);
    ServletApplication.FeignOrders feign = context.getBean(ServletApplication.FeignOrders.class);
    return new TreeMap<>(
        Map.of(
            "RestTemplate",
            (kind, id, user, headers) -> {
              HttpHeaders all = new HttpHeaders();
              all.setAll(headers);
              return node(
                  template.exchange(
                      URL, HttpMethod.GET, new HttpEntity<Void>(all), Void.class, kind, id, user));
            },
            "RestClient",
            (kind, id, user, headers) ->
                node(
                    client
                        .get()
                        .uri(URL, kind, id, user)
                        .headers(all -> all.setAll(headers))
                        .retrieve()
                        .toBodilessEntity()),
            "HTTP interface",
            (kind, id, user, headers) -> node(orders.get(kind, id, user, headers)),
            "OpenFeign",
            (kind, id, user, headers) -> node(feign.get(kind, id, user, headers)),
            "Gateway MVC",
            gateway()));
  }

  @Override
  protected Map<String, Function<String, String>> readers() {
    RestTemplate template = context.getBean(RestTemplate.class);
    RestClient client = context.getBean("restClients", RestClient.Builder.class).build();
    return Map.of(
        "RestTemplate",
        key -> template.getForObject("http://orders/by-path/{key}", String.class, key),
        "RestClient",
        key -> client.get().uri("http://orders/by-path/{key}", key).retrieve().body(String.class),
        "OpenFeign",
        context.getBean(ServletApplication.FeignOrders.class)::read);
  }

  @Test
  void aRouteInYamlFailsOverToo() {
    List<String> order = order("k");
    backends.get(order.get(0)).answerWith(503);
    backends.get(order.get(1)).answerWith(503);
    assertThat(Http.node(Http.get(port, "/declared/x/x", "X-Key", "k"))).isEqualTo(order.get(2));
    assertThat(backends.takeVisits()).isEqualTo(order.subList(0, 3));

    backends.get(order.get(0)).crash();
    HttpResponse<String> answer = Http.get(port, "/declared/x/x", "X-Key", "k");
    backends.get(order.get(0)).restart();
    assertThat(answer.statusCode())
        .isEqualTo(SpringBootVersion.getVersion().startsWith("3.") ? 500 : 200);
  }

  private static String node(ResponseEntity<Void> answer) {
    return answer.getHeaders().getFirst("X-Node");
  }
}
