package dev.hashing.spring.internal.client.scope;

import dev.hashing.spring.internal.service.HashedService;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.loadbalancer.RequestData;

/**
 * Stands in a request's attributes in place of a {@link Scope}, where several threads may balance
 * that request at once. They share its attributes, but each gives Spring data of its own.
 */
public interface Scopes {
  /** Returns the scope of this very data, which is new unless a choice has been made for it. */
  Scope open(RequestData balanced, HashedService service);

  /** Returns the scope of this very data, or null if no choice has been made for it. */
  @Nullable Scope find(RequestData balanced);
}
