package dev.hashing.spring.internal.key;

import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.loadbalancer.RequestData;

/** The body of a gateway's request, as the caller sent it. Reading it leaves it for the node. */
public interface CallersBody {
  /** The request attribute in which a gateway's adapter leaves this. */
  String ATTRIBUTE = "dev.hashing.callersBody";

  /** Returns the body, with as much read as a source with this limit may need. */
  HeldBody read(int limit);

  /**
   * Returns why a source found no key in the body of a request; null if it found one, or never
   * looked.
   */
  static @Nullable BodyMiss missIn(@Nullable Object context) {
    RequestData request = KeyExtractor.httpRequest(context);
    return request != null && RequestParts.attribute(request, ATTRIBUTE) instanceof CallersBody body
        ? body.read(0).miss()
        : null;
  }
}
