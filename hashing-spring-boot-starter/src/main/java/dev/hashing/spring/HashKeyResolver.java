package dev.hashing.spring;

import org.jspecify.annotations.Nullable;

/**
 * A bean that finds the key of a request when none of the service's configured sources has one.
 * Several are asked in their {@link org.springframework.core.annotation.Order order}.
 *
 * <p>It is called on the thread that makes the request, which may be an event loop, so it must not
 * block. Retries reuse the key of the first attempt.
 */
@FunctionalInterface
public interface HashKeyResolver {

  /** Returns the key, or null or an empty string if this resolver has none for the request. */
  @Nullable String resolve(HashKeyRequest request);
}
