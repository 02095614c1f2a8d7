package dev.hashing.spring.internal.health.reachability;

import java.time.Duration;
import java.util.function.Consumer;

/** Finds out whether a node accepts connections. */
@FunctionalInterface
public interface Dialler {
  /**
   * After a delay, opens a TCP connection and closes it again. It must not keep the caller waiting.
   *
   * @param accepted hears the result once, on any thread, unless the application stops first
   */
  void dial(String host, int port, Duration delay, Consumer<Boolean> accepted);
}
