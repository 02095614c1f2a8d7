package dev.hashing.spring.internal.actuate;

import org.springframework.boot.actuate.endpoint.annotation.ReadOperation;
import org.springframework.boot.actuate.endpoint.annotation.Selector;
import org.springframework.boot.actuate.endpoint.web.WebEndpointResponse;
import org.springframework.boot.actuate.endpoint.web.annotation.EndpointWebExtension;

/** Puts the cause of a 400 in its body, which Boot's error page leaves out by default. */
@EndpointWebExtension(endpoint = HashingEndpoint.class)
public final class HashingWebExtension {

  private final HashingEndpoint endpoint;

  public HashingWebExtension(HashingEndpoint endpoint) {
    this.endpoint = endpoint;
  }

  @ReadOperation
  @SuppressWarnings(
      "deprecation") // Boot 3.5 knows an optional parameter only by Spring's annotation
  public WebEndpointResponse<Object> service(
      @Selector String service,
      @org.springframework.lang.Nullable String key,
      @org.springframework.lang.Nullable String count,
      @org.springframework.lang.Nullable String preview,
      @org.springframework.lang.Nullable String previewStrategy) {
    try {
      Descriptors.Service answer = endpoint.service(service, key, count, preview, previewStrategy);
      return answer == null
          ? new WebEndpointResponse<>(WebEndpointResponse.STATUS_NOT_FOUND)
          : new WebEndpointResponse<>(answer);
    } catch (BadParameterException e) {
      return new WebEndpointResponse<>(
          new Descriptors.Refusal(String.valueOf(e.getMessage())),
          WebEndpointResponse.STATUS_BAD_REQUEST);
    }
  }
}
