package dev.hashing.spring.internal.client;

import dev.hashing.spring.internal.key.CallersBody;
import jakarta.servlet.ReadListener;
import jakarta.servlet.ServletInputStream;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.gateway.server.mvc.common.MvcUtils;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.web.server.ResponseStatusException;

/**
 * A servlet request whose body can be read ahead. Once a key source has asked for it, each attempt
 * gets the body from its first byte, or an error if an earlier attempt took more than was kept.
 */
final class ReadAheadRequest extends HttpServletRequestWrapper implements CallersBody {

  private static final String LOST =
      "The request's body cannot be sent again: only JSON within max-body-size is kept";

  /** The one stream that has gone on to what was not kept. */
  private final AtomicReference<@Nullable Replay> readerOfRest = new AtomicReference<>();

  private volatile boolean asked;
  private volatile byte[] kept = new byte[0];
  private volatile @Nullable ServletInputStream begun;
  private volatile boolean whole;
  private volatile @Nullable IOException failure;

  ReadAheadRequest(HttpServletRequest request) {
    super(request);
  }

  @Override
  public @Nullable Json read(int limit) {
    asked = true;
    MediaType type = CallersBody.jsonType(this::getHeader, limit);
    if (type == null) {
      return null;
    }
    if (!whole && failure == null && kept.length <= limit && readerOfRest.get() == null) {
      try {
        keepUpTo(limit);
      } catch (IOException e) {
        failure = e;
      }
    }
    if (failure != null) {
      throw new ResponseStatusException(
          HttpStatus.BAD_REQUEST, "The request's body did not arrive whole", failure);
    }
    return whole ? new Json(kept, type.getCharset()) : null;
  }

  private void keepUpTo(int limit) throws IOException {
    if (getAttribute(MvcUtils.CACHED_REQUEST_BODY_ATTR) instanceof ByteArrayInputStream cached) {
      keepCached(cached, limit);
      return;
    }
    ServletInputStream body = rest();
    begun = body;
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    bytes.writeBytes(kept);
    bytes.writeBytes(body.readNBytes(limit + 1 - kept.length));
    kept = bytes.toByteArray();
    whole = kept.length <= limit;
  }

  /** Another filter may give a fresh stream each time, and the kept bytes must not come twice. */
  private ServletInputStream rest() throws IOException {
    ServletInputStream stream = begun;
    return stream != null ? stream : super.getInputStream();
  }

  /** A predicate or filter of the route has read the body. Its copy is left as it is found. */
  private void keepCached(ByteArrayInputStream cached, int limit) throws IOException {
    int unread = cached.available();
    cached.reset();
    if (cached.available() <= limit) {
      kept = cached.readAllBytes();
      whole = true;
      cached.reset();
    }
    cached.skipNBytes(cached.available() - unread);
  }

  @Override
  public ServletInputStream getInputStream() throws IOException {
    if (failure != null) {
      throw failure;
    }
    if (!asked) {
      return super.getInputStream();
    }
    Replay replay = new Replay(whole ? null : rest());
    // Before the attempt begins, since HTTP clients end a failed upload as if it were complete.
    if (replay.isTooLate()) {
      throw new ResponseStatusException(HttpStatus.BAD_GATEWAY, LOST);
    }
    return replay;
  }

  private final class Replay extends ServletInputStream {
    private final ByteArrayInputStream start = new ByteArrayInputStream(kept);
    private final @Nullable ServletInputStream rest;

    Replay(@Nullable ServletInputStream rest) {
      this.rest = rest;
    }

    private boolean isTooLate() {
      Replay reader = readerOfRest.get();
      return reader != null && !reader.equals(this) && Objects.equals(reader.rest, rest);
    }

    private InputStream next() throws IOException {
      boolean needsRest = rest != null && start.available() == 0;
      if (needsRest) {
        readerOfRest.compareAndSet(null, this);
      }
      if (isTooLate()) {
        throw new IOException(LOST);
      }
      return rest != null && needsRest ? rest : start;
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
      return start.available() == 0 && (rest == null || rest.isFinished());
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
