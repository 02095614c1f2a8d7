package dev.hashing.traces;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.springframework.boot.SpringBootVersion;
import org.springframework.cloud.gateway.filter.factory.GatewayFilterFactory;
import org.springframework.context.annotation.ClassPathScanningCandidateComponentProvider;
import org.springframework.core.type.filter.AssignableTypeFilter;
import org.springframework.http.HttpMethod;
import org.springframework.util.ClassUtils;
import org.springframework.web.reactive.function.client.WebClient;

/** Gateway WebFlux and WebClient. */
@OnOldestAndNewestBoot
class NoTraceTest extends NoTraceContract {
  private static final String GATEWAY = "spring.cloud.gateway.server.webflux.";

  private final SocketWitness sockets = new SocketWitness();

  @AfterAll
  void stopTheSocketsNode() {
    sockets.close();
  }

  @Test
  void withoutTheStarterAWebSocketWorks() {
    assertThat(withoutTheStarter("WebSocket"))
        .startsWith("chat grüße /a/b%20c?q=1")
        .contains(Hashing.KEY + "=42");
  }

  @Override
  Map<String, Supplier<String>> moreCalls(Application application) {
    return Map.of(
        "WebSocket", () -> sockets.converse(application, "sockets"),
        "WebSocket to a dead node", () -> sockets.converse(application, "dead"),
        "WebSocket that its node refuses", () -> sockets.converse(application, "plain"));
  }

  @Override
  Class<?> application() {
    return ReactiveGateway.class;
  }

  @Override
  String routesProperty() {
    return GATEWAY + "routes";
  }

  @Override
  Map<String, Object> moreProperties() {
    return Map.of(
        Application.INSTANCES + "sockets[0].uri",
        sockets.url(),
        GATEWAY + "filter.local-response-cache.enabled",
        true,
        GATEWAY + "global-filter.local-response-cache.enabled",
        false,
        // Boot 3.5's Reactor Netty can stop reading a connection that is reused at once, whatever
        // the balancer: https://github.com/reactor/reactor-netty/issues/4361
        "server.netty.max-keep-alive-requests",
        SpringBootVersion.getVersion().startsWith("3.") ? 1 : -1);
  }

  @Override
  List<String> declaredFilters(String node) {
    return List.of(
        "AddRequestHeader=X-Added,1",
        "AddRequestHeadersIfNotPresent=X-Added:1,X-Key:2",
        "AddRequestParameter=added,1",
        "AddResponseHeader=X-Added,1",
        "CircuitBreaker=plain",
        "DedupeResponseHeader=X-Twice",
        "FallbackHeaders",
        "LocalResponseCache=1h,1MB",
        "MapRequestHeader=X-Key,X-Mapped",
        "PrefixPath=/prefix",
        "PreserveHostHeader",
        "RedirectTo=302," + node,
        "RemoveJsonAttributesResponseBody=secret",
        "RemoveRequestHeader=Cookie",
        "RemoveRequestParameter=q",
        "RemoveResponseHeader=Set-Cookie",
        "RequestHeaderSize=1KB",
        "RequestHeaderSize=10B",
        "RequestHeaderToRequestUri=X-Uri",
        "RequestRateLimiter",
        "RequestSize=10B",
        "Retry=2",
        "RewriteLocationResponseHeader=ALWAYS_STRIP,Location,,",
        "RewritePath=/a/(?<rest>.*),/z/$\\{rest}",
        "RewriteRequestParameter=q,new",
        "RewriteResponseHeader=X-Twice,same,other",
        "SaveSession",
        "SecureHeaders",
        "SetPath=/set",
        "SetRequestHeader=X-Key,set",
        "SetRequestHostHeader=shop.test",
        "SetResponseHeader=X-Twice,set",
        "SetStatus=201",
        "SetStatus=444",
        "SetStatus=499",
        "StripPrefix=1");
  }

  @Override
  Set<String> codedRoutes() {
    return ReactiveGateway.ROUTES.keySet();
  }

  @Override
  Set<String> builtInFilters() {
    var scanner = new ClassPathScanningCandidateComponentProvider(false);
    scanner.addIncludeFilter(new AssignableTypeFilter(GatewayFilterFactory.class));
    return scanner.findCandidateComponents("org.springframework.cloud.gateway.filter").stream()
        .map(found -> ClassUtils.getShortName(found.getBeanClassName()))
        .map(name -> name.replaceAll("^SpringCloud|(Gateway|Resilience4J)FilterFactory$", ""))
        .collect(Collectors.toSet());
  }

  @Override
  Map<String, String> excusedFilters() {
    return Map.of(
        "JsonToGrpc", "needs a gRPC server",
        "TokenRelay", "needs an OAuth 2 authorisation server");
  }

  @Override
  Map<String, Client> clients(Application application) {
    WebClient client = application.context().getBean("webClients", WebClient.Builder.class).build();
    return Map.of(
        "WebClient",
        (service, probe, headers) -> {
          WebClient.RequestBodySpec request =
              client
                  .method(HttpMethod.valueOf(probe.method()))
                  .uri("http://" + service + "/a/b c?q=ü")
                  .headers(all -> all.setAll(headers));
          return (probe.type() == null ? request : request.bodyValue(probe.body()))
              .exchangeToMono(answer -> answer.toEntity(String.class))
              .map(
                  answer ->
                      Messages.describe(
                          answer.getStatusCode(), answer.getHeaders(), answer.getBody()))
              .block();
        });
  }
}
