package dev.hashing.spring.internal.key;

import static java.nio.charset.StandardCharsets.UTF_8;

import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.loadbalancer.RequestData;
import org.springframework.util.StringUtils;

/** The first value of a query parameter. */
record QuerySource(String name, KeyCodec codec) implements KeySource {

  @Override
  public byte @Nullable [] read(RequestData request) {
    for (String pair : StringUtils.tokenizeToStringArray(request.getUrl().getRawQuery(), "&")) {
      int equals = pair.indexOf('=');
      if (equals > 0) {
        byte[] written = pair.substring(0, equals).replace('+', ' ').getBytes(UTF_8);
        if (new String(KeyCodec.decode(written, false), UTF_8).equals(name)) {
          return codec.query(pair.substring(equals + 1));
        }
      }
    }
    return null;
  }
}
