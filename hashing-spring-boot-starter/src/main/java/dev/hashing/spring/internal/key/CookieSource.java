package dev.hashing.spring.internal.key;

import dev.hashing.spring.internal.config.HashingProperties;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.loadbalancer.RequestData;
import org.springframework.http.HttpHeaders;
import org.springframework.util.MultiValueMap;

/** The value of a cookie, which a gateway may create. */
record CookieSource(String name, HashingProperties.Key options, KeyCodec codec)
    implements KeySource {

  @Override
  public byte @Nullable [] read(RequestData request) {
    // The header comes first: blocking clients garble the cookie map, and only WebClient needs it.
    for (String cookie : RequestParts.headerItems(request, HttpHeaders.COOKIE, ";")) {
      int equals = cookie.indexOf('=');
      if (equals > 0 && cookie.substring(0, equals).strip().equals(name)) {
        return codec.header(RequestParts.unquote(cookie.substring(equals + 1).trim()));
      }
    }
    MultiValueMap<String, String> cookies = request.getCookies();
    String value = cookies == null ? null : cookies.getFirst(name);
    return value == null ? null : codec.header(RequestParts.unquote(value));
  }

  @Override
  public byte @Nullable [] create(RequestData request) {
    return options.create()
            && RequestParts.attribute(request, NewCookies.ATTRIBUTE) instanceof NewCookies cookies
        ? codec.header(cookies.valueOf(name, options.maxAge()))
        : null;
  }
}
