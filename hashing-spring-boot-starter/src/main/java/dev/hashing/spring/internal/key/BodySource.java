package dev.hashing.spring.internal.key;

import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.loadbalancer.RequestData;

/** A field of the JSON body of a gateway's request. */
final class BodySource implements KeySource {
  private final JsonField field;
  private final int limit;
  private final KeyCodec codec;

  BodySource(String pointer, int limit, KeyCodec codec) {
    this.field = JsonField.at(pointer);
    this.limit = limit;
    this.codec = codec;
  }

  @Override
  public byte @Nullable [] read(RequestData request) {
    return RequestParts.attribute(request, CallersBody.ATTRIBUTE) instanceof CallersBody body
        ? codec.text(body.read(limit).text(field, limit))
        : null;
  }
}
