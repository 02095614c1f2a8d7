package dev.hashing.spring.internal.key;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.loadbalancer.RequestData;
import org.springframework.http.HttpHeaders;
import org.springframework.util.MultiValueMap;
import org.springframework.util.StringUtils;

/**
 * Reads parts of a request in ways that work for every Spring client. Of {@code HttpHeaders} only
 * {@code getFirst} and {@code headerSet} are called: the rest differ between Spring 6 and 7.
 */
public final class RequestParts {

  private RequestParts() {}

  /** Returns a request attribute, or null. */
  public static @Nullable Object attribute(RequestData request, String name) {
    Map<String, Object> attributes = request.getAttributes();
    return attributes == null ? null : attributes.get(name);
  }

  static @Nullable String header(RequestData request, String name) {
    HttpHeaders headers = request.getHeaders();
    return headers == null ? null : headers.getFirst(name);
  }

  /** Returns the items of every line of a header, split at a delimiter and trimmed. */
  static List<String> headerItems(RequestData request, String name, String delimiter) {
    List<String> items = new ArrayList<>();
    HttpHeaders headers = request.getHeaders();
    if (headers != null) {
      for (Map.Entry<String, List<String>> header : headers.headerSet()) {
        if (header.getKey().equalsIgnoreCase(name)) {
          header
              .getValue()
              .forEach(
                  line ->
                      Collections.addAll(
                          items, StringUtils.tokenizeToStringArray(line, delimiter)));
        }
      }
    }
    return items;
  }

  /** Prefers the header: blocking clients garble the cookie map, and only WebClient needs it. */
  static @Nullable String cookie(RequestData request, String name) {
    for (String cookie : headerItems(request, HttpHeaders.COOKIE, ";")) {
      int equals = cookie.indexOf('=');
      if (equals > 0 && cookie.substring(0, equals).strip().equals(name)) {
        return unquote(cookie.substring(equals + 1).trim());
      }
    }
    MultiValueMap<String, String> cookies = request.getCookies();
    String value = cookies == null ? null : cookies.getFirst(name);
    return value == null ? null : unquote(value);
  }

  static String unquote(String value) {
    boolean quoted = value.length() >= 2 && value.startsWith("\"") && value.endsWith("\"");
    return quoted ? value.substring(1, value.length() - 1) : value;
  }

  static @Nullable String rawQueryValue(RequestData request, String name) {
    for (String pair : StringUtils.tokenizeToStringArray(request.getUrl().getRawQuery(), "&")) {
      int equals = pair.indexOf('=');
      if (equals > 0) {
        byte[] written = pair.substring(0, equals).replace('+', ' ').getBytes(UTF_8);
        if (new String(KeyCodec.decode(written, false), UTF_8).equals(name)) {
          return pair.substring(equals + 1);
        }
      }
    }
    return null;
  }

  /** Each gateway keeps its route's variables under a name of its own. */
  static @Nullable String pathVariable(RequestData request, String name) {
    Map<String, Object> attributes = Objects.requireNonNullElse(request.getAttributes(), Map.of());
    for (Map.Entry<String, Object> attribute : attributes.entrySet()) {
      if (attribute.getKey().endsWith("uriTemplateVariables")
          && attribute.getValue() instanceof Map<?, ?> variables
          && variables.get(name) instanceof String value) {
        return value;
      }
    }
    return null;
  }
}
