package dev.hashing.spring.internal.key;

import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.loadbalancer.RequestData;

/** The path, without the query. */
record WholePathSource(KeyCodec codec) implements KeySource {

  @Override
  public byte @Nullable [] read(RequestData request) {
    return codec.path(request.getUrl().getRawPath());
  }
}
