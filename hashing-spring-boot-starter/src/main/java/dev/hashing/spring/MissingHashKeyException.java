package dev.hashing.spring;

import org.springframework.http.HttpStatus;
import org.springframework.web.server.ResponseStatusException;

/** A request had no key, and its service has {@code missing-key: reject}. Answers as a 400. */
public final class MissingHashKeyException extends ResponseStatusException {

  private static final long serialVersionUID = 1;

  /** Makes the exception, given the places where the key was looked for. */
  public MissingHashKeyException(String service, String sources) {
    super(
        HttpStatus.BAD_REQUEST,
        "The request to service '" + service + "' has no key; looked in: " + sources);
  }
}
