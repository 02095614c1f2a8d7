package dev.hashing.spring.internal.client.gatewaymvc;

import static java.util.Objects.requireNonNull;

import dev.hashing.spring.internal.health.Call;
import jakarta.servlet.ReadListener;
import jakarta.servlet.ServletInputStream;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The caller's request as one attempt reads it, so that the body's faults can be told from the
 * node's.
 */
final class Upload extends HttpServletRequestWrapper {
  /** A stream from which these first bytes have been read. */
  @SuppressWarnings("ArrayRecordComponent") // never compared or changed
  record Begun(byte[] start, ServletInputStream rest) {}

  /**
   * Transports read a body once they have connected, but Jetty fills a buffer of this size before.
   */
  private static final int READ_EARLY = 1024;

  private final Thread sender = Thread.currentThread();
  private final Call call;
  private final GatewayScope scope;
  private final @Nullable Begun earlier;
  private final ByteArrayInputStream start;
  private volatile @Nullable Begun begun;
  private volatile boolean hasBody;
  private volatile boolean read;
  private volatile boolean pulled;
  private volatile boolean intact = true;

  /** Takes what an earlier attempt that sent nothing has read, if anything. */
  Upload(HttpServletRequest request, Call call, GatewayScope scope, @Nullable Begun earlier) {
    super(request);
    this.call = call;
    this.scope = scope;
    this.earlier = earlier;
    this.begun = earlier;
    this.start = new ByteArrayInputStream(earlier == null ? new byte[0] : earlier.start());
  }

  /** Returns whether there is a body, and the transport has not begun to read it. */
  boolean isUnread() {
    return hasBody && !read;
  }

  /**
   * Returns whether a thread of the transport has read from the body, which shows that it had
   * connected. What is read on the sender's thread may only be filling a buffer.
   */
  boolean wasPulled() {
    return pulled;
  }

  /** Returns whether all of the body can still be had. */
  boolean isIntact() {
    return intact;
  }

  /** Returns what has been read of an intact body, if anything. */
  @Nullable Begun begun() {
    return begun;
  }

  @Override
  public ServletInputStream getInputStream() throws IOException {
    ServletInputStream body = earlier != null ? earlier.rest() : super.getInputStream();
    if (begun == null
        && scope.request().hasSpent(body)
        && requireNonNull(scope.service()).settings().bodyLimit() > 0) {
      throw ReadAheadRequest.lost();
    }
    Watched watched = new Watched(body);
    hasBody = hasBody || !watched.isFinished();
    return watched;
  }

  private final class Watched extends ServletInputStream {
    private final ServletInputStream body;

    Watched(ServletInputStream body) {
      this.body = body;
    }

    @Override
    public int read() throws IOException {
      byte[] one = new byte[1];
      return readNBytes(one, 0, 1) == 0 ? -1 : one[0] & 0xFF;
    }

    @Override
    public int read(byte[] buffer, int offset, int most) throws IOException {
      read = true;
      pulled = pulled || !sender.equals(Thread.currentThread());
      if (start.available() > 0) {
        return start.read(buffer, offset, most);
      }
      call.awaitingCaller(true);
      try {
        int count = body.read(buffer, offset, most);
        if (count > 0) {
          scope.request().spend(body);
          keep(buffer, offset, count);
        }
        return count;
      } catch (IOException | RuntimeException e) {
        intact = false;
        call.uploadFailed();
        throw e;
      } finally {
        call.awaitingCaller(false);
      }
    }

    private void keep(byte[] buffer, int offset, int count) {
      Begun known = begun;
      byte[] before = known == null ? new byte[0] : known.start();
      intact = intact && before.length <= READ_EARLY;
      if (intact) {
        begun =
            new Begun(
                ByteBuffer.allocate(before.length + count)
                    .put(before)
                    .put(buffer, offset, count)
                    .array(),
                body);
      }
    }

    @Override
    public int available() throws IOException {
      return start.available() + body.available();
    }

    @Override
    public boolean isFinished() {
      return start.available() == 0 && body.isFinished();
    }

    @Override
    public boolean isReady() {
      return body.isReady();
    }

    @Override
    public void setReadListener(ReadListener listener) {
      body.setReadListener(listener);
    }

    @Override
    public void close() throws IOException {
      body.close();
    }
  }
}
