package dev.hashing.spring.internal.health.reachability;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.nio.channels.AsynchronousChannelGroup;
import java.nio.channels.AsynchronousSocketChannel;
import java.nio.channels.CompletionHandler;
import java.time.Duration;
import java.util.concurrent.Executor;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/**
 * Dials with asynchronous sockets, so that hundreds of nodes that never answer hold no thread each.
 * It starts no thread before the first dial.
 */
public final class SocketDialler implements Dialler, AutoCloseable {
  private static final Log LOG = LogFactory.getLog(SocketDialler.class);
  private static final Duration TIME_LIMIT = Duration.ofSeconds(1);

  private final ThreadFactory threads;
  private final Executor resolver;
  private final ScheduledThreadPoolExecutor timer;
  private @Nullable AsynchronousChannelGroup sockets;

  /** Takes where to look names up, which may block. */
  public SocketDialler(ThreadFactory threads, Executor resolver) {
    this.threads = threads;
    this.resolver = resolver;
    timer = new ScheduledThreadPoolExecutor(1, threads, new ThreadPoolExecutor.DiscardPolicy());
  }

  @Override
  public void dial(String host, int port, Duration delay, Consumer<Boolean> accepted) {
    after(delay, () -> resolver.execute(() -> dialEachAddress(host, port, accepted)));
  }

  private void after(Duration delay, Runnable task) {
    var unused = timer.schedule(task, delay.toMillis(), TimeUnit.MILLISECONDS);
  }

  /** A node may listen on only one of its name's addresses. */
  private void dialEachAddress(String host, int port, Consumer<Boolean> accepted) {
    InetAddress[] addresses;
    try {
      addresses = InetAddress.getAllByName(host);
    } catch (UnknownHostException e) {
      accepted.accept(false);
      return;
    }
    AtomicInteger left = new AtomicInteger(addresses.length);
    AtomicBoolean told = new AtomicBoolean();
    for (InetAddress address : addresses) {
      connect(
          address,
          port,
          open -> {
            boolean settled = open || left.decrementAndGet() == 0;
            if (settled && !told.getAndSet(true) && !timer.isShutdown()) {
              accepted.accept(open);
            }
          });
    }
  }

  private void connect(InetAddress address, int port, Consumer<Boolean> result) {
    try {
      InetSocketAddress remote = new InetSocketAddress(address, port);
      AsynchronousSocketChannel socket = AsynchronousSocketChannel.open(sockets());
      after(TIME_LIMIT, () -> hangUp(socket));
      socket.connect(remote, remote, new Outcome(socket, result));
    } catch (IOException | RuntimeException noSocket) {
      result.accept(false);
    }
  }

  private record Outcome(AsynchronousSocketChannel socket, Consumer<Boolean> result)
      implements CompletionHandler<Void, InetSocketAddress> {
    @Override
    public void completed(Void nothing, InetSocketAddress remote) {
      boolean accepted;
      try {
        // A dial to a dead port on this host can get that very port, and connect to itself.
        accepted = !remote.equals(socket.getLocalAddress());
      } catch (IOException timeIsUp) {
        accepted = false;
      }
      hangUp(socket);
      result.accept(accepted);
    }

    @Override
    public void failed(Throwable error, InetSocketAddress remote) {
      hangUp(socket);
      result.accept(false);
    }
  }

  private static void hangUp(AsynchronousSocketChannel socket) {
    try {
      socket.close();
    } catch (IOException e) {
      LOG.debug("Could not close a dial's socket", e);
    }
  }

  private synchronized AsynchronousChannelGroup sockets() throws IOException {
    if (timer.isShutdown()) {
      throw new IOException("The application has stopped");
    }
    if (sockets == null) {
      sockets = AsynchronousChannelGroup.withFixedThreadPool(1, threads);
    }
    return sockets;
  }

  /** Ends the dials that are under way, and drops those that wait. */
  @Override
  public synchronized void close() {
    timer.shutdownNow();
    try {
      if (sockets != null) {
        sockets.shutdownNow();
      }
    } catch (IOException e) {
      LOG.debug("Could not close the dials' sockets", e);
    }
  }
}
