package dev.hashing.spring.internal.client.gatewaymvc;

import dev.hashing.spring.internal.key.CallersBody;
import dev.hashing.spring.internal.key.HeldBody;
import jakarta.servlet.ReadListener;
import jakarta.servlet.ServletInputStream;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.gateway.server.mvc.common.MvcUtils;
import org.springframework.http.HttpStatus;
import org.springframework.web.server.ResponseStatusException;

/**
 * A servlet request whose body can be read ahead. Once a key source has asked for it, each attempt
 * gets the body from its first byte, or an error if an earlier attempt took more than was kept.
 * Nothing shows whether the route retries, so a body within its limit is always read whole.
 */
final class ReadAheadRequest extends HttpServletRequestWrapper implements CallersBody {
  private static final String LOST =
      "The request's body cannot be sent again: only JSON within max-body-size is kept, while there is room";
  private static final int PIECE = 8192;

  private final HeldBody held;

  /** The one stream that has gone on to what was not kept. */
  private final AtomicReference<@Nullable Replay> readerOfRest = new AtomicReference<>();

  private volatile @Nullable ServletInputStream begun;
  private volatile @Nullable IOException failure;

  ReadAheadRequest(HttpServletRequest request, HeldBody held) {
    super(request);
    this.held = held;
  }

  /**
   * Returns the refusal of an attempt. HTTP clients would end its upload as if that were complete.
   */
  static ResponseStatusException lost() {
    return new ResponseStatusException(HttpStatus.BAD_GATEWAY, LOST);
  }

  @Override
  public HeldBody read(int limit) {
    try {
      while (failure == null && readerOfRest.get() == null && held.wants(limit)) {
        readMore();
      }
    } catch (IOException e) {
      failure = e;
    }
    if (failure != null) {
      throw new ResponseStatusException(
          HttpStatus.BAD_REQUEST, "The request's body did not arrive whole", failure);
    }
    return held;
  }

  private void readMore() throws IOException {
    if (getAttribute(MvcUtils.CACHED_REQUEST_BODY_ATTR) instanceof ByteArrayInputStream cached) {
      int unread = cached.available();
      cached.reset();
      // A predicate or filter of the route has read the body. Its copy is left as it is found.
      held.add(cached.readAllBytes());
      held.end();
      cached.reset();
      cached.skipNBytes(cached.available() - unread);
      return;
    }
    // Another filter may give a fresh stream each time, and the kept bytes must not come twice.
    ServletInputStream body = begun != null ? begun : super.getInputStream();
    begun = body;
    byte[] piece = new byte[PIECE];
    int count = body.read(piece);
    if (count < 0) {
      held.end();
    } else {
      held.add(count == PIECE ? piece : Arrays.copyOf(piece, count));
    }
  }

  @Override
  public ServletInputStream getInputStream() throws IOException {
    if (failure != null) {
      throw failure;
    }
    if (begun == null && !held.isWhole()) {
      return super.getInputStream();
    }
    List<byte[]> pieces = held.pieces();
    if (pieces != null && readerOfRest.get() == null) {
      return new Replay(pieces, held.isWhole() ? null : begun);
    }
    // A filter of the application may keep the body itself, and then gives a fresh stream.
    ServletInputStream again = super.getInputStream();
    if (begun == null || again.equals(begun) || again.isFinished()) {
      throw lost();
    }
    return again;
  }

  private final class Replay extends ServletInputStream {
    private final Deque<ByteArrayInputStream> start = new ArrayDeque<>();
    private final @Nullable ServletInputStream rest;

    Replay(List<byte[]> pieces, @Nullable ServletInputStream rest) {
      pieces.forEach(piece -> start.add(new ByteArrayInputStream(piece)));
      this.rest = rest;
    }

    private boolean isPastTheStart() {
      while (!start.isEmpty() && start.getFirst().available() == 0) {
        start.removeFirst();
      }
      return start.isEmpty();
    }

    private InputStream next() throws IOException {
      if (!isPastTheStart()) {
        return start.getFirst();
      }
      if (rest == null) {
        return InputStream.nullInputStream();
      }
      if (readerOfRest.compareAndSet(null, this)) {
        held.release(); // since no later attempt can have all of the body
      } else if (!equals(readerOfRest.get())) {
        throw new IOException(LOST);
      }
      return rest;
    }

    @Override
    public int read() throws IOException {
      return next().read();
    }

    @Override
    public int read(byte[] buffer, int offset, int most) throws IOException {
      return next().read(buffer, offset, most);
    }

    @Override
    public boolean isFinished() {
      return isPastTheStart() && (rest == null || rest.isFinished());
    }

    @Override
    public boolean isReady() {
      return true;
    }

    @Override
    public void setReadListener(ReadListener listener) {
      throw new IllegalStateException("A body that was read for its key can only be read blocking");
    }
  }
}
