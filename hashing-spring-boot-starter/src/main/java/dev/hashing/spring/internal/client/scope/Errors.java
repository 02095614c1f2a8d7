package dev.hashing.spring.internal.client.scope;

import dev.hashing.spring.internal.config.Names;
import dev.hashing.spring.internal.health.End;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.BindException;
import java.net.ConnectException;
import java.net.NoRouteToHostException;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.net.UnknownHostException;
import java.nio.channels.UnresolvedAddressException;
import java.nio.file.FileSystemException;
import java.util.Arrays;
import java.util.Objects;
import java.util.concurrent.CancellationException;
import java.util.concurrent.RejectedExecutionException;
import java.util.stream.Stream;
import javax.net.ssl.SSLHandshakeException;
import org.jspecify.annotations.Nullable;
import org.springframework.core.codec.CodecException;
import org.springframework.web.client.ResourceAccessException;
import org.springframework.web.client.RestClientResponseException;

/**
 * Reads errors. What matters is the side that one came from: whatever a transport rejects of a
 * node's answer is the node's fault, of whichever class the error is. The transports share no
 * exception types beyond the JDK's, so theirs are known by name.
 */
public final class Errors {
  private static final int DEEPEST_CAUSE = 10;

  private Errors() {}

  /**
   * Reads an error that is known to come from the transport.
   *
   * @param node where the attempt went, if that is known
   */
  public static End ofTransport(@Nullable Throwable error, @Nullable Address node) {
    // An interrupt closes a virtual thread's socket, which then fails like any other.
    boolean interrupted =
        Thread.currentThread().isInterrupted() && causes(error).noneMatch(Errors::isReadTimeOut);
    if (interrupted || causes(error).anyMatch(Errors::isCancellation)) {
      return End.ABANDONED;
    }
    if (error == null || error instanceof Error || causes(error).anyMatch(Errors::isLocal)) {
      return End.CALLERS_OWN;
    }
    // A node that sends its caller to a dead host was reached.
    boolean elsewhere = node != null && connectMessages(error).anyMatch(node::isContradictedBy);
    return !elsewhere && causes(error).anyMatch(Errors::isOfConnecting)
        ? End.UNREACHABLE
        : End.FAILED;
  }

  /**
   * Reads an error that may as well come from the caller's own code, and so goes by its class and
   * its causes'. What another client has wrapped is from some other call.
   */
  public static End ofEitherSide(@Nullable Throwable error, @Nullable Address node) {
    End end = ofTransport(error, node);
    boolean transports =
        causes(error).takeWhile(cause -> !isAClients(cause)).anyMatch(Errors::isOfInputOutput);
    return end == End.ABANDONED || transports ? end : End.CALLERS_OWN;
  }

  /** Returns whether an error shows nothing of a transport, a client or a malformed request. */
  static boolean isTheApplications(Throwable error) {
    return ofTransport(error, null) == End.FAILED
        && causes(error)
            .noneMatch(
                cause ->
                    isOfInputOutput(cause)
                        || isAClients(cause)
                        || cause instanceof RestClientResponseException
                        || cause instanceof IllegalArgumentException
                        || cause instanceof CodecException);
  }

  /** Returns the error or the first of its causes that is of a class, or else the error. */
  public static Throwable among(Throwable error, Class<? extends Throwable> type) {
    return causes(error).filter(type::isInstance).findFirst().orElse(error);
  }

  /**
   * Reads what a blocking transport or the code around it threw. A transport that reads answers on
   * threads of its own rethrows their unchecked errors, whose stacks then lack the catcher.
   */
  public static End ofBlocking(Throwable error, Address node, Class<?> catcher) {
    StackTraceElement[] stack = error.getStackTrace();
    boolean rethrown =
        stack.length > 0
            && Arrays.stream(stack)
                .noneMatch(frame -> frame.getClassName().equals(catcher.getName()));
    return rethrown ? ofTransport(error, node) : ofEitherSide(error, node);
  }

  /** Returns whether the error or one of its causes speaks of this address. */
  public static boolean names(Throwable error, Address node) {
    return causes(error).anyMatch(cause -> node.isIn(String.valueOf(cause.getMessage())));
  }

  /** Returns the transport's error in one that a client threw, for callers who know it did. */
  public static @Nullable Throwable unwrap(@Nullable Throwable error) {
    return error != null && (isAClients(error) || error instanceof UncheckedIOException)
        ? error.getCause()
        : error;
  }

  private static boolean isAClients(Throwable error) {
    return error instanceof ResourceAccessException
        || error.getClass().getSimpleName().startsWith("WebClientRe");
  }

  /** Returns whether the error is of a class that transports throw for the network's faults. */
  public static boolean isOfInputOutput(@Nullable Throwable error) {
    String type = error == null ? "" : error.getClass().getSimpleName();
    return error instanceof IOException
        || error instanceof UnresolvedAddressException
        || type.endsWith("TimeoutException")
        || type.equals("AbortedException")
        || type.equals("DecoderException");
  }

  private static Stream<Throwable> causes(@Nullable Throwable error) {
    return Stream.iterate(error, Objects::nonNull, Throwable::getCause).limit(DEEPEST_CAUSE);
  }

  private static Stream<String> connectMessages(Throwable error) {
    return causes(error)
        .filter(cause -> cause instanceof SocketException || isConnectTimeOut(cause))
        .map(cause -> String.valueOf(cause.getMessage()));
  }

  private static boolean isCancellation(Throwable cause) {
    return cause instanceof InterruptedException || cause instanceof CancellationException;
  }

  /** A file that cannot be uploaded, no free port, or a full connection pool. */
  private static boolean isLocal(Throwable cause) {
    String type = cause.getClass().getSimpleName();
    return cause instanceof FileNotFoundException
        || cause instanceof FileSystemException
        || cause instanceof BindException
        || cause instanceof RejectedExecutionException
        || type.startsWith("PoolAcquire")
        || type.equals("ConnectionRequestTimeoutException");
  }

  private static boolean isOfConnecting(Throwable cause) {
    return cause instanceof ConnectException
        || cause instanceof NoRouteToHostException
        || cause instanceof UnknownHostException
        || cause instanceof UnresolvedAddressException
        || cause instanceof SSLHandshakeException
        || isConnectTimeOut(cause)
        || foundPooledConnectionsClosed(cause);
  }

  /** Reactor Netty says so before it writes anything. */
  private static boolean foundPooledConnectionsClosed(Throwable cause) {
    return cause instanceof IOException
        && String.valueOf(cause.getMessage()).startsWith("Error while acquiring from ");
  }

  private static boolean isReadTimeOut(Throwable cause) {
    return cause instanceof SocketTimeoutException && !isConnectTimeOut(cause);
  }

  private static boolean isConnectTimeOut(Throwable cause) {
    return cause.getClass().getSimpleName().endsWith("ConnectTimeoutException")
        || (cause instanceof SocketTimeoutException
            && Names.lower(String.valueOf(cause.getMessage())).startsWith("connect time"));
  }
}
