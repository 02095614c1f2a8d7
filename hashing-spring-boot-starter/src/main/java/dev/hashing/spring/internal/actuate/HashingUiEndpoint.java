package dev.hashing.spring.internal.actuate;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.hashing.spring.internal.config.Names;
import dev.hashing.spring.internal.config.StrategyKind;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.springframework.boot.actuate.endpoint.EndpointId;
import org.springframework.boot.actuate.endpoint.annotation.ReadOperation;
import org.springframework.boot.actuate.endpoint.annotation.Selector;
import org.springframework.boot.actuate.endpoint.web.PathMappedEndpoints;
import org.springframework.boot.actuate.endpoint.web.WebEndpointResponse;
import org.springframework.boot.actuate.endpoint.web.annotation.WebEndpoint;
import org.springframework.core.io.ByteArrayResource;
import org.springframework.core.io.ClassPathResource;
import org.springframework.core.io.Resource;
import org.springframework.util.MimeType;
import org.springframework.util.StringUtils;
import org.springframework.web.util.HtmlUtils;

/**
 * Serves the page. It holds no data: the browser reads that from {@link HashingEndpoint}, so that
 * endpoint's exposure and security decide who sees it.
 *
 * <p>Scripts and styles are files of their own, so that a Content-Security-Policy of {@code 'self'}
 * allows them. Links are relative, so they survive any base path, context path or proxy.
 */
@WebEndpoint(id = "hashingui")
public final class HashingUiEndpoint {
  private static final Set<String> FILES =
      Set.of("page.css", "page.js", "nodes.js", "panels.js", "parts.css", "parts.js");

  private final Supplier<PathMappedEndpoints> endpoints;

  /** Takes a supplier, since Boot finds the endpoints' paths only after it has made them. */
  public HashingUiEndpoint(Supplier<PathMappedEndpoints> endpoints) {
    this.endpoints = endpoints;
  }

  @ReadOperation(produces = "text/html")
  public WebEndpointResponse<Resource> page() {
    List<String> own = segments("hashingui");
    List<String> data = segments("hashing");
    String folder = own.isEmpty() ? "./" : "./" + own.get(own.size() - 1) + "/";
    String base = "./" + "../".repeat(Math.max(0, own.size() - 1));
    Map<String, String> values =
        Map.of(
            "{{folder}}",
            folder,
            "{{endpoint}}",
            data.isEmpty() ? "" : base + String.join("/", data),
            "{{strategies}}",
            Arrays.stream(StrategyKind.values()).map(Names::of).collect(Collectors.joining(" ")));
    String html = read("page.html");
    for (Map.Entry<String, String> value : values.entrySet()) {
      html = html.replace(value.getKey(), HtmlUtils.htmlEscape(value.getValue()));
    }
    return answer(html, "html");
  }

  @ReadOperation(produces = {"text/css", "text/javascript"})
  public WebEndpointResponse<Resource> file(@Selector String name) {
    return FILES.contains(name)
        ? answer(read(name), name.endsWith(".css") ? "css" : "javascript")
        : new WebEndpointResponse<>(WebEndpointResponse.STATUS_NOT_FOUND);
  }

  /** Returns an endpoint's path below the base path, or nothing if it is not exposed. */
  private List<String> segments(String id) {
    String path = Objects.toString(endpoints.get().getRootPath(EndpointId.of(id)), "");
    return List.of(StringUtils.tokenizeToStringArray(path, "/"));
  }

  private static String read(String name) {
    try {
      return new ClassPathResource("ui/" + name, HashingUiEndpoint.class).getContentAsString(UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static WebEndpointResponse<Resource> answer(String text, String subtype) {
    return new WebEndpointResponse<>(
        new ByteArrayResource(text.getBytes(UTF_8)), new MimeType("text", subtype, UTF_8));
  }
}
