package dev.hashing.spring.internal.client.scope;

import dev.hashing.spring.internal.health.Call;
import dev.hashing.spring.internal.health.End;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;

/** The body of a blocking client's answer, which ends its call. */
public class BodyStream extends FilterInputStream {
  private static final Pattern LENGTH = Pattern.compile("[0-9]{1,18}");

  private final Call call;
  private final long length;
  private final AtomicLong read;

  /** A HEAD or a 304 has a length and no body, as has a 401 under HttpURLConnection. */
  private final boolean mayBeEmpty;

  /**
   * Takes the request's method and the answer's headers too, since some clients report a cut body
   * as a plain end.
   */
  public BodyStream(
      InputStream body, Call call, String method, Function<String, @Nullable String> headers) {
    this(body, call, method, headers, new AtomicLong());
  }

  /** Takes the count of bytes that it shares with the body's other streams. */
  public BodyStream(
      InputStream body,
      Call call,
      String method,
      Function<String, @Nullable String> headers,
      AtomicLong read) {
    super(body);
    this.read = read;
    String promised = headers.apply(HttpHeaders.CONTENT_LENGTH);
    boolean plain = headers.apply(HttpHeaders.CONTENT_ENCODING) == null;
    this.mayBeEmpty = call.status() != 200 || method.equals("HEAD");
    this.call = call;
    this.length =
        plain && promised != null && LENGTH.matcher(promised).matches()
            ? Long.parseLong(promised)
            : 0;
  }

  @Override
  public int read() throws IOException {
    byte[] one = new byte[1];
    return readNBytes(one, 0, 1) == 0 ? -1 : one[0] & 0xFF;
  }

  @Override
  public int read(byte[] buffer, int offset, int most) throws IOException {
    call.awaitingCaller(false);
    try {
      int count = in.read(buffer, offset, most);
      if (count >= 0) {
        read.addAndGet(count);
      } else {
        boolean cut = read.get() < length && (read.get() > 0 || !mayBeEmpty);
        call.end(cut ? End.FAILED : End.ANSWERED);
      }
      return count;
    } catch (IOException | RuntimeException e) { // Reactor Netty's errors are unchecked
      call.end(Errors.ofTransport(e, null));
      throw e;
    } finally {
      call.awaitingCaller(true);
    }
  }

  @Override
  public long skip(long count) throws IOException {
    return Math.max(0, read(new byte[(int) Math.max(0, Math.min(count, 8192))]));
  }

  /** A reader that has what it wants closes the body without waiting for its end. */
  @Override
  public void close() throws IOException {
    call.end(End.ANSWERED);
    super.close();
  }
}
