package dev.hashing.traces;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.springframework.cloud.gateway.server.mvc.filter.FilterFunctions;
import org.springframework.core.io.Resource;
import org.springframework.core.io.support.PathMatchingResourcePatternResolver;
import org.springframework.core.type.MethodMetadata;
import org.springframework.core.type.classreading.SimpleMetadataReaderFactory;
import org.springframework.http.HttpMethod;
import org.springframework.http.client.ClientHttpResponse;
import org.springframework.util.StringUtils;
import org.springframework.web.client.RestClient;
import org.springframework.web.client.RestTemplate;
import org.springframework.web.servlet.function.HandlerFilterFunction;

/** Gateway MVC, RestClient, RestTemplate and OpenFeign. */
@OnOldestAndNewestBoot
class NoTraceTest extends NoTraceContract {
  private static final String GATEWAY = "spring.cloud.gateway.server.webmvc.";

  private static final Set<String> FILTER_TYPES =
      Set.of(
          HandlerFilterFunction.class.getName(),
          Function.class.getName(),
          BiFunction.class.getName());

  @Override
  Class<?> application() {
    return ServletGateway.class;
  }

  @Override
  String routesProperty() {
    return GATEWAY + "routes";
  }

  @Override
  Map<String, Object> moreProperties() {
    return Map.of();
  }

  @Override
  List<String> declaredFilters(String node) {
    return List.of(
        "AdaptCachedBody",
        "AddRequestHeader=X-Added,1",
        "AddRequestParameter=added,1",
        "AddResponseHeader=X-Added,1",
        "CircuitBreaker=plain",
        "DedupeResponseHeader=X-Twice",
        "FallbackHeaders",
        "LocalResponseCache=1h,1MB",
        "MapRequestHeader=X-Key,X-Mapped",
        "PrefixPath=/prefix",
        "PreserveHost",
        "RedirectTo=302," + node,
        "RemoveRequestHeader=Cookie",
        "RemoveRequestParameter=q",
        "RemoveResponseHeader=Set-Cookie",
        "RequestHeaderSize=1KB",
        "RequestHeaderSize=10B",
        "RequestHeaderToRequestUri=X-Uri",
        "RequestSize=10B",
        "Retry=2",
        "RewriteLocationResponseHeader=ALWAYS_STRIP,Location,shop.test,http",
        "RewritePath=/a/(?<rest>.*),/z/$\\{rest}",
        "RewriteResponseHeader=X-Twice,same,other",
        "RouteId=renamed",
        "SetPath=/set",
        "SetRequestHeader=X-Key,set",
        "SetRequestHostHeader=shop.test",
        "SetResponseHeader=X-Twice,set",
        "SetStatus=201",
        "SetStatus=444",
        "SetStatus=499",
        "StripContextPath",
        "StripPrefix=1",
        "Uri=" + node);
  }

  @Override
  Set<String> codedRoutes() {
    return ServletGateway.ROUTES.keySet();
  }

  /** Reads the class files, since a class cannot be loaded without its optional library. */
  @Override
  Set<String> builtInFilters() {
    String classes =
        "classpath*:"
            + FilterFunctions.class.getPackageName().replace('.', '/')
            + "/*Functions.class";
    Set<String> names = new TreeSet<>();
    try {
      for (Resource file : new PathMatchingResourcePatternResolver().getResources(classes)) {
        var type =
            new SimpleMetadataReaderFactory().getMetadataReader(file).getAnnotationMetadata();
        for (MethodMetadata method : type.getDeclaredMethods()) {
          if (FILTER_TYPES.contains(method.getReturnTypeName())
              && !method.getMethodName().startsWith("lambda$")) {
            names.add(StringUtils.capitalize(method.getMethodName()));
          }
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return names;
  }

  @Override
  Map<String, String> excusedFilters() {
    return Map.of(
        "FrameworkRetry", "is run as Retry",
        "GatewayRetry", "is run as Retry",
        "PreserveHostHeader", "is run as PreserveHost",
        "TokenRelay", "needs an OAuth 2 authorisation server");
  }

  @Override
  @SuppressWarnings("removal") // RestTemplate
  Map<String, Client> clients(Application application) {
    RestClient client =
        application.context().getBean("restClients", RestClient.Builder.class).build();
    RestTemplate template = application.bean(RestTemplate.class);
    ServletGateway.AnyService feign = application.bean(ServletGateway.AnyService.class);
    return Map.of(
        "RestClient",
        (service, probe, headers) -> {
          RestClient.RequestBodySpec request =
              client
                  .method(HttpMethod.valueOf(probe.method()))
                  .uri("http://" + service + "/a/b c?q=ü")
                  .headers(all -> all.setAll(headers));
          return (probe.type() == null ? request : request.body(probe.body().getBytes(UTF_8)))
              .exchange((sent, answer) -> describe(answer));
        },
        "RestTemplate",
        (service, probe, headers) ->
            template.execute(
                "http://" + service + "/a/b c?q=ü",
                HttpMethod.valueOf(probe.method()),
                request -> {
                  request.getHeaders().setAll(headers);
                  request.getBody().write(probe.body().getBytes(UTF_8));
                },
                NoTraceTest::describe),
        "OpenFeign",
        (service, probe, headers) -> {
          URI uri = URI.create("http://" + service);
          return describe(
              probe.type() == null
                  ? feign.get(uri, headers)
                  : feign.post(uri, headers, probe.body().getBytes(UTF_8)));
        });
  }

  private static String describe(ClientHttpResponse answer) throws IOException {
    return Messages.describe(answer.getStatusCode(), answer.getHeaders(), read(answer.getBody()));
  }

  private static String describe(feign.Response answer) {
    try (answer) {
      feign.Response.Body body = answer.body();
      return Messages.describe(
          answer.status() + " " + answer.reason(),
          answer.headers(),
          body == null ? null : body.length() + " " + read(body.asInputStream()));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static String read(InputStream body) throws IOException {
    return new String(body.readAllBytes(), UTF_8);
  }
}
