package dev.hashing.faults;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.hashing.it.Front;
import java.util.List;
import org.springframework.cloud.client.circuitbreaker.CircuitBreakerFactory;

/** A blocking client, whose breaker runs it on another thread. */
abstract class BlockingWay implements Way {
  final Front app;
  private final String client;
  private final String transport;

  BlockingWay(String client, String transport, Front app) {
    this.client = client;
    this.transport = transport;
    this.app = app;
  }

  abstract byte[] exchange(Sent sent);

  @Override
  public String send(Sent sent) {
    CircuitBreakerFactory<?, ?> breakers = app.bean(CircuitBreakerFactory.class);
    return new String(
        sent.around().breaks()
            ? breakers.create(sent.limit().breaker()).run(() -> exchange(sent))
            : exchange(sent),
        UTF_8);
  }

  @Override
  public String client() {
    return client;
  }

  @Override
  public String transport() {
    return transport;
  }

  /** An interrupt does not stop a platform thread that is reading a socket. */
  @Override
  public boolean seesCancellation(Around around) {
    return !around.breaks() && List.of("jdk", "jetty", "reactor").contains(transport);
  }

  @Override
  public String toString() {
    return client + " " + transport;
  }
}
