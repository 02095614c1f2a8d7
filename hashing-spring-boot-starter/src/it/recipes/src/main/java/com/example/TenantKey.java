package com.example;

import dev.hashing.spring.HashKeyRequest;
import dev.hashing.spring.HashKeyResolver;
import org.springframework.stereotype.Component;

@Component
class TenantKey implements HashKeyResolver {
  /** Set by your own code, before a blocking call. */
  static final ThreadLocal<String> TENANT = new ThreadLocal<>();

  @Override
  public String resolve(HashKeyRequest request) {
    if (!request.service().equals("reports")) {
      return null;
    }
    return request.reactorContext().getOrDefault("tenant", TENANT.get());
  }
}
