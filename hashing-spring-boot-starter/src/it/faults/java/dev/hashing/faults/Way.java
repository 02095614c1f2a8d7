package dev.hashing.faults;

import java.time.Duration;

/** One client on one transport. */
public interface Way {
  /** Which time limit is short. All others are a minute long. */
  enum Limit {
    NONE,
    READ,
    BREAKER;

    public Duration ofReads() {
      return Duration.ofMillis(this == READ ? 100 : 60_000);
    }

    /** Returns the name of the circuit breaker that has this time limit. */
    public String breaker() {
      return this == BREAKER ? "impatient" : "patient";
    }
  }

  /** A request, whose body is null if it has none. */
  @SuppressWarnings("ArrayRecordComponent")
  record Sent(String method, String key, byte[] body, Around around, Limit limit) {
    /** Spring's retries are on for one of the two services, which have the same nodes. */
    public String service() {
      return around.retries() ? "retried" : "orders";
    }
  }

  String client();

  String transport();

  /** Returns the body of a successful answer, and throws after any other. An interrupt gives up. */
  String send(Sent request) throws Exception;

  /**
   * Returns whether a call stops counting as load as soon as it is given up, as the manual says.
   */
  boolean seesCancellation(Around around);

  /** Returns whether the transport has a time-out that covers the reading of a body. */
  default boolean limitsReadsOfTheBody() {
    return true;
  }

  /** Returns whether a body is still unread when its connection is refused, as the manual says. */
  default boolean connectsBeforeReadingABody() {
    return true;
  }

  default boolean isGateway() {
    return client().startsWith("Gateway");
  }
}
