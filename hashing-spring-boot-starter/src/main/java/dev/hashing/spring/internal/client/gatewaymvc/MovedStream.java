package dev.hashing.spring.internal.client.gatewaymvc;

import static java.util.Objects.requireNonNull;

import dev.hashing.spring.internal.client.scope.EventStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.Method;
import java.util.List;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;
import org.springframework.web.servlet.function.ServerResponse;

/**
 * A node's event stream that ends, as if the node had ended it, when its key has moved. A thread is
 * blocked in reading it, and Spring reads what is left before it closes a response. So the
 * connection must be dropped from outside, which only some transports allow.
 */
final class MovedStream extends InputStream {
  /** How the names begin of the streams whose {@code close} neither waits nor reads on. */
  private static final List<String> CLOSED_AT_ONCE =
      List.of(
          "jdk.internal.net.http.",
          "org.springframework.http.client.JdkClientHttpRequest$",
          "org.eclipse.jetty.client.InputStreamResponseListener$");

  private final InputStream body;
  private final EventStream events;
  private final Closeable connection;

  private MovedStream(InputStream body, EventStream events, Closeable connection) {
    this.body = body;
    this.events = events;
    this.connection = connection;
  }

  /** Returns the body as it is, unless it is such a stream. */
  static InputStream of(InputStream body, GatewayScope scope, ServerResponse answer) {
    EventStream events =
        EventStream.of(scope, answer.statusCode().value(), answer.headers()::getFirst);
    if (events == null) {
      return body;
    }
    Closeable connection = connectionOf(body);
    if (connection == null) {
      requireNonNull(scope.service())
          .warnOnce(
              "close-moved cannot end event streams that are read through a "
                  + body.getClass().getName()
                  + ". Use the JDK's HttpClient, Apache's or Jetty's, and have the nodes"
                  + " send event streams uncompressed");
      return body;
    }
    MovedStream stream = new MovedStream(body, events, connection);
    scope.closeWhenMoved(stream::end);
    return stream;
  }

  private static @Nullable Closeable connectionOf(InputStream body) {
    Method apaches = ClassUtils.getMethodIfAvailable(body.getClass(), "abort");
    if (apaches != null && body.getClass().getSimpleName().equals("EofSensorInputStream")) {
      return () -> ReflectionUtils.invokeMethod(apaches, body);
    }
    return CLOSED_AT_ONCE.stream().anyMatch(body.getClass().getName()::startsWith) ? body : null;
  }

  private void end() {
    if (events.end()) {
      drop();
    }
  }

  private void drop() {
    try {
      connection.close();
    } catch (IOException | RuntimeException e) {
      LogFactory.getLog(MovedStream.class).debug("Could not close a node's event stream", e);
    }
  }

  @Override
  public int read() throws IOException {
    byte[] one = new byte[1];
    return readNBytes(one, 0, 1) == 0 ? -1 : one[0] & 0xFF;
  }

  @Override
  public int read(byte[] buffer, int offset, int most) throws IOException {
    try {
      int count = events.hasEnded() ? -1 : body.read(buffer, offset, most);
      int taken = count <= 0 ? count : events.take(count, i -> buffer[offset + i]);
      if (taken > 0 || !events.hasEnded()) {
        return taken;
      }
    } catch (IOException | RuntimeException e) {
      if (!events.hasEnded()) {
        throw e;
      }
    }
    drop();
    return -1;
  }

  @Override
  public void close() throws IOException {
    body.close();
  }
}
