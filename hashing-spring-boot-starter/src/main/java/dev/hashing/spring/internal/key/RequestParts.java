package dev.hashing.spring.internal.key;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.loadbalancer.RequestData;
import org.springframework.http.HttpHeaders;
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

  /** Returns the items of every line of a header, split at a delimiter and trimmed. */
  static List<String> headerItems(RequestData request, String name, String delimiter) {
    List<String> items = new ArrayList<>();
    HttpHeaders headers = request.getHeaders();
    for (String line : headers == null ? List.<String>of() : lines(headers, name)) {
      Collections.addAll(items, StringUtils.tokenizeToStringArray(line, delimiter));
    }
    return items;
  }

  /** Returns every line of a header. */
  public static List<String> lines(HttpHeaders headers, String name) {
    List<String> lines = new ArrayList<>();
    for (Map.Entry<String, List<String>> header : headers.headerSet()) {
      if (header.getKey().equalsIgnoreCase(name)) {
        lines.addAll(header.getValue());
      }
    }
    return lines;
  }

  static String unquote(String value) {
    boolean quoted = value.length() >= 2 && value.startsWith("\"") && value.endsWith("\"");
    return quoted ? value.substring(1, value.length() - 1) : value;
  }
}
