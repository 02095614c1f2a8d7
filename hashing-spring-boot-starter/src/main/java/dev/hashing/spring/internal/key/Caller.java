package dev.hashing.spring.internal.key;

import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.loadbalancer.RequestData;

/** A gateway's request as its caller sent it, before any route has changed it. */
public interface Caller {
  /** The request attribute in which a gateway's adapter leaves this. */
  String ATTRIBUTE = "dev.hashing.callScope";

  /** Returns the caller of a load balancer's request, or null if that is not a gateway's. */
  static @Nullable Caller of(@Nullable Object context) {
    RequestData request = KeyExtractor.httpRequest(context);
    return request != null && RequestParts.attribute(request, ATTRIBUTE) instanceof Caller caller
        ? caller
        : null;
  }

  /** Returns whether the caller came by HTTPS. */
  boolean isSecure();

  String host();

  String path();

  String method();

  /** Returns every line of a header. */
  List<String> headers(String name);
}
