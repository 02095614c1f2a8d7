package dev.hashing.spring;

import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.loadbalancer.RequestData;
import reactor.util.context.ContextView;

/** A request whose key is wanted. */
public interface HashKeyRequest {

  /** Returns the name of the service that is called, in lower case. */
  String service();

  /** Returns the URL, headers and attributes, or null if the caller is no HTTP client. */
  @Nullable RequestData httpRequest();

  /** Returns the context that the caller gave to the load balancer, if any. */
  @Nullable Object context();

  /** Returns the caller's Reactor context, which is empty for blocking clients. */
  ContextView reactorContext();
}
