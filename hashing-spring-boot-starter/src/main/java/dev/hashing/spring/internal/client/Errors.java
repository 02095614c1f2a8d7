package dev.hashing.spring.internal.client;

import static java.util.Objects.requireNonNull;

import dev.hashing.spring.internal.health.End;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.BindException;
import java.net.ConnectException;
import java.net.NoRouteToHostException;
import java.net.SocketTimeoutException;
import java.net.UnknownHostException;
import java.nio.channels.UnresolvedAddressException;
import java.nio.file.FileSystemException;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CancellationException;
import java.util.stream.Stream;
import javax.net.ssl.SSLHandshakeException;
import org.jspecify.annotations.Nullable;
import org.springframework.web.client.ResourceAccessException;

/**
 * Reads an error that an adapter has traced to an HTTP client's transport. The transports share no
 * exception types beyond the JDK's, so theirs are known by name.
 */
final class Errors {
  private static final int DEEPEST_CAUSE = 10;

  private Errors() {}

  static End endOf(@Nullable Throwable error) {
    List<Throwable> causes =
        Stream.iterate(error, Objects::nonNull, Throwable::getCause).limit(DEEPEST_CAUSE).toList();
    // An interrupt closes a virtual thread's socket, which then fails like any other.
    if (Thread.currentThread().isInterrupted()
        || causes.stream().anyMatch(Errors::isCancellation)) {
      return End.ABANDONED;
    }
    if (error == null || !isOfTransport(error) || causes.stream().anyMatch(Errors::isLocal)) {
      return End.CALLERS_OWN;
    }
    return causes.stream().anyMatch(Errors::isOfConnecting) ? End.UNREACHABLE : End.FAILED;
  }

  /** Returns the transport's error in one that a client threw, for callers who know it did. */
  static @Nullable Throwable unwrap(@Nullable Throwable error) {
    boolean wraps =
        error instanceof ResourceAccessException
            || error instanceof UncheckedIOException
            || (error != null && error.getClass().getSimpleName().startsWith("WebClientRe"));
    return wraps ? requireNonNull(error).getCause() : error;
  }

  private static boolean isCancellation(Throwable cause) {
    return cause instanceof InterruptedException || cause instanceof CancellationException;
  }

  private static boolean isOfTransport(Throwable error) {
    String type = error.getClass().getSimpleName();
    return error instanceof IOException
        || error instanceof UnresolvedAddressException
        || type.endsWith("TimeoutException")
        || type.equals("AbortedException")
        || type.equals("DecoderException");
  }

  /** A file that cannot be uploaded, no free port, or a full connection pool. */
  private static boolean isLocal(Throwable cause) {
    String type = cause.getClass().getSimpleName();
    return cause instanceof FileNotFoundException
        || cause instanceof FileSystemException
        || cause instanceof BindException
        || type.startsWith("PoolAcquire")
        || type.equals("ConnectionRequestTimeoutException");
  }

  private static boolean isOfConnecting(Throwable cause) {
    return cause instanceof ConnectException
        || cause instanceof NoRouteToHostException
        || cause instanceof UnknownHostException
        || cause instanceof UnresolvedAddressException
        || cause instanceof SSLHandshakeException
        || cause.getClass().getSimpleName().endsWith("ConnectTimeoutException")
        || (cause instanceof SocketTimeoutException
            && "connect timed out".equalsIgnoreCase(cause.getMessage()));
  }
}
