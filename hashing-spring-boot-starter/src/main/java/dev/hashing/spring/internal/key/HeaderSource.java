package dev.hashing.spring.internal.key;

import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.loadbalancer.RequestData;
import org.springframework.http.HttpHeaders;

/** The first value of a header. */
record HeaderSource(String name, KeyCodec codec) implements KeySource {

  @Override
  public byte @Nullable [] read(RequestData request) {
    HttpHeaders headers = request.getHeaders();
    return headers == null ? null : codec.header(headers.getFirst(name));
  }
}
