package dev.hashing.spring.internal.key;

import dev.hashing.spring.internal.config.HashingProperties;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.loadbalancer.RequestData;

/**
 * One configured place where a key may be.
 *
 * @param reader gives the key's bytes, or null
 */
record KeySource(String description, Function<RequestData, byte @Nullable []> reader) {

  static KeySource of(HashingProperties.Key key, KeyCodec codec) {
    String header = key.header();
    if (header != null) {
      return new KeySource(
          "header " + header, request -> codec.header(RequestParts.header(request, header)));
    }
    String cookie = key.cookie();
    if (cookie != null) {
      return new KeySource(
          "cookie " + cookie, request -> codec.header(RequestParts.cookie(request, cookie)));
    }
    String query = key.query();
    if (query != null) {
      return new KeySource(
          "query parameter " + query,
          request -> codec.query(RequestParts.rawQueryValue(request, query)));
    }
    if (key.path() != null) {
      PathCapture capture = new PathCapture(key.path(), codec.decodesUrls());
      return new KeySource(
          "path " + key.path(), request -> codec.text(capture.in(request.getUrl())));
    }
    String variable = key.pathVariable();
    if (variable != null) {
      return new KeySource(
          "path variable " + variable,
          request -> codec.text(RequestParts.pathVariable(request, variable)));
    }
    String attribute = key.attribute();
    if (attribute != null) {
      return new KeySource(
          "attribute " + attribute,
          request -> {
            Object value = RequestParts.attribute(request, attribute);
            return value instanceof byte[] bytes
                ? bytes
                : codec.text(value == null ? null : value.toString());
          });
    }
    if (key.clientAddress()) {
      ClientAddress address =
          new ClientAddress(
              key.forwardedHeader(), Objects.requireNonNullElse(key.trustedProxies(), 1));
      return new KeySource("client address", request -> codec.text(address.of(request)));
    }
    return new KeySource("whole path", request -> codec.path(request.getUrl().getRawPath()));
  }
}
