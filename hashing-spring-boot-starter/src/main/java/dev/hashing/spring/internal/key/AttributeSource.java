package dev.hashing.spring.internal.key;

import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.loadbalancer.RequestData;

/** A request attribute: its bytes, or else its text. */
record AttributeSource(String name, KeyCodec codec) implements KeySource {

  @Override
  public byte @Nullable [] read(RequestData request) {
    Object value = RequestParts.attribute(request, name);
    return value instanceof byte[] bytes ? bytes : codec.text(Objects.toString(value, null));
  }
}
