package dev.hashing.spring;

import org.springframework.http.HttpStatus;
import org.springframework.web.server.ResponseStatusException;

/** Every node that could take a request has weight 0. Answers as a 503. */
public final class AllNodesDrainedException extends ResponseStatusException {

  private static final long serialVersionUID = 1;

  /** Makes the exception for a service. */
  public AllNodesDrainedException(String service) {
    super(
        HttpStatus.SERVICE_UNAVAILABLE,
        "Every node of service '" + service + "' is drained: give one a weight above 0");
  }
}
