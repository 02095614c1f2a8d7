package com.example;

import dev.hashing.spring.HashKeyRequest;
import dev.hashing.spring.HashKeyResolver;
import org.springframework.security.authentication.AnonymousAuthenticationToken;
import org.springframework.security.core.Authentication;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.stereotype.Component;

@Component
class PrincipalKey implements HashKeyResolver {
  @Override
  public String resolve(HashKeyRequest request) {
    Authentication user = SecurityContextHolder.getContext().getAuthentication();
    // All anonymous callers have one name, which would send them all to one node.
    return user == null || user instanceof AnonymousAuthenticationToken ? null : user.getName();
  }
}
