package dev.hashing.spring.internal.actuate;

/** A call to the endpoint that cannot be answered as it was put. */
final class BadParameterException extends IllegalArgumentException {

  private static final long serialVersionUID = 1;

  BadParameterException(String message) {
    super(message);
  }
}
