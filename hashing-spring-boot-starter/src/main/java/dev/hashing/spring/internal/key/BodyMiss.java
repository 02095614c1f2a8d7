package dev.hashing.spring.internal.key;

/** Why a body gave no key. */
public enum BodyMiss {
  NOT_JSON("the body's Content-Type is not JSON"),
  COMPRESSED("the body is compressed, and is not unpacked to look for a key"),
  TOO_LARGE("the body is larger than max-body-size"),
  NO_ROOM("the gateway already holds as many bodies as hashing.max-held-bodies allows"),
  NO_FIELD(
      "the body is malformed, or has no string or number at the pointer. An array or an object there is no key, so point into it");

  private final String cause;

  BodyMiss(String cause) {
    this.cause = cause;
  }

  /** Returns it in words. */
  public String cause() {
    return cause;
  }
}
