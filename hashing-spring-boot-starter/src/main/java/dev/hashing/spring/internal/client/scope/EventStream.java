package dev.hashing.spring.internal.client.scope;

import dev.hashing.spring.internal.config.Names;
import java.util.function.Function;
import java.util.function.IntUnaryOperator;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.http.MediaType;

/**
 * Follows a body of server-sent events, so that it can be ended between two of them. A browser
 * drops half an event, but other clients deliver it. Thread-safe.
 */
public final class EventStream {
  /** The events of a compressed body cannot be seen, so it is ended wherever it is. */
  private final boolean opaque;

  private boolean inLine;
  private boolean inEvent;
  private boolean afterReturn;
  private boolean ending;

  EventStream(boolean opaque) {
    this.opaque = opaque;
  }

  /** Returns one for an answer that is to be ended when its key moves, and null for any other. */
  public static @Nullable EventStream of(
      Scope scope, int status, Function<String, @Nullable String> headers) {
    if (!scope.closesWhenMoved() || !scope.isGet() || status != 200) {
      return null;
    }
    String type = Names.lower(String.valueOf(headers.apply(HttpHeaders.CONTENT_TYPE)));
    String encoding = headers.apply(HttpHeaders.CONTENT_ENCODING);
    return type.split(";", -1)[0].strip().equals(MediaType.TEXT_EVENT_STREAM_VALUE)
            && headers.apply(HttpHeaders.CONTENT_LENGTH) == null
        ? new EventStream(encoding != null && !encoding.equalsIgnoreCase("identity"))
        : null;
  }

  /** Has the stream end after the event that is under way. Returns whether none is. */
  public synchronized boolean end() {
    ending = true;
    return hasEnded();
  }

  public synchronized boolean hasEnded() {
    return ending && !inLine && !inEvent;
  }

  /** Takes the body's next bytes, by index, and returns how many of them the caller is to get. */
  public synchronized int take(int count, IntUnaryOperator bytes) {
    if (opaque) {
      return ending ? 0 : count;
    }
    int taken = 0;
    while (taken < count && !hasEnded()) {
      follow(bytes.applyAsInt(taken++));
    }
    // Some parsers know a line only by its line feed.
    return taken > 0 && taken < count && afterReturn && bytes.applyAsInt(taken) == '\n'
        ? taken + 1
        : taken;
  }

  /** An event runs from its first field to an empty line. A line that begins with : is no field. */
  private void follow(int next) {
    if (next != '\n' && next != '\r') {
      inEvent |= !inLine && next != ':';
      inLine = true;
    } else if (next == '\r' || !afterReturn) {
      inEvent &= inLine;
      inLine = false;
    }
    afterReturn = next == '\r';
  }
}
