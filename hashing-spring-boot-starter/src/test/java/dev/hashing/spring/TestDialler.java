package dev.hashing.spring;

import dev.hashing.spring.internal.health.reachability.Dialler;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Consumer;
import java.util.function.IntPredicate;

/**
 * Dials on the caller's thread, so that a test sees the result at once. A dial with a delay waits
 * for {@link #catchUp}. Any host but 127.0.0.1 is made up, and refuses without being dialled.
 */
final class TestDialler implements Dialler {
  private record Later(long at, Runnable dial) {}

  private final InstantSource clock;
  private final IntPredicate accepts;
  private final Queue<Later> later = new ConcurrentLinkedQueue<>();

  /** Takes which ports accept a connection. */
  TestDialler(InstantSource clock, IntPredicate accepts) {
    this.clock = clock;
    this.accepts = accepts;
  }

  /** Dials the ports of the tests' servers. Those of made-up nodes are lower, and refuse. */
  static TestDialler ofBackends(InstantSource clock) {
    return new TestDialler(clock, port -> port > Registry.LAST_MADE_UP_PORT && isOpen(port));
  }

  private static boolean isOpen(int port) {
    try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), port)) {
      return socket.getLocalPort() != port;
    } catch (IOException refused) {
      return false;
    }
  }

  @Override
  public void dial(String host, int port, Duration delay, Consumer<Boolean> accepted) {
    Runnable dial = () -> accepted.accept(host.equals("127.0.0.1") && accepts.test(port));
    if (delay.isZero()) {
      dial.run();
    } else {
      later.add(new Later(clock.millis() + delay.toMillis(), dial));
    }
  }

  /** Makes the dials whose time has come. */
  void catchUp() {
    for (Later next : later.isEmpty() ? List.<Later>of() : List.copyOf(later)) {
      if (next.at() <= clock.millis() && later.remove(next)) {
        next.dial().run();
      }
    }
  }
}
