package dev.hashing.spring.internal.key;

import dev.hashing.spring.internal.config.HashingProperties;
import dev.hashing.spring.internal.config.ServiceSettings;
import java.nio.ByteBuffer;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.http.MediaType;

/**
 * What a gateway has read of one request's body, to find its key. It is held in the pieces in which
 * it came, and counts against the gateway's budget until it is released. Thread-safe.
 */
public final class HeldBody {
  /** A body up to this size is read whole even when room is short. */
  private static final int ALWAYS_WHOLE = 64 * 1024;

  private static final long UNDECLARED = -1;

  private final BodyBudget budget;
  private final @Nullable Charset charset;
  private final long declared;
  private final List<byte[]> pieces = new ArrayList<>();

  /** The fields that were found before the end of the body. */
  private final Map<JsonField, String> early = new HashMap<>();

  private @Nullable BodyMiss unreadable;
  private @Nullable BodyMiss miss;
  private @Nullable Supplier<byte[]> borrowed;
  private int size;
  private int nextLook = ALWAYS_WHOLE;
  private boolean whole;
  private boolean released;

  /** Takes the request's headers. */
  public HeldBody(Function<String, @Nullable String> headers, BodyBudget budget) {
    MediaType type = jsonType(headers.apply(HttpHeaders.CONTENT_TYPE));
    String encoding = headers.apply(HttpHeaders.CONTENT_ENCODING);
    this.budget = budget;
    this.charset = type == null ? null : type.getCharset();
    this.declared = length(headers.apply(HttpHeaders.CONTENT_LENGTH));
    if (type == null) {
      unreadable = BodyMiss.NOT_JSON;
    } else if (encoding != null && !encoding.equalsIgnoreCase("identity")) {
      unreadable = BodyMiss.COMPRESSED;
    }
  }

  /** Returns the type if it is that of one JSON document. */
  static @Nullable MediaType jsonType(@Nullable String written) {
    try {
      MediaType type = MediaType.parseMediaType(Objects.toString(written, "*/*"));
      String subtype = type.getSubtype();
      return subtype.equals("json") || (subtype.endsWith("+json") && !subtype.equals("stream+json"))
          ? type
          : null;
    } catch (IllegalArgumentException malformed) {
      return null;
    }
  }

  private static long length(@Nullable String header) {
    try {
      return header == null ? UNDECLARED : Long.parseLong(header);
    } catch (NumberFormatException malformed) {
      return Long.MAX_VALUE;
    }
  }

  /** Returns whether a source with this limit needs more of the body. */
  public synchronized boolean wants(int limit) {
    return limit > 0
        && unreadable == null
        && !whole
        && !released
        && early.isEmpty()
        && Math.max(size, declared) <= limit;
  }

  /** Holds the next piece. If the budget has no room for it, no more is wanted. */
  public synchronized void add(byte[] piece) {
    if (!released) {
      pieces.add(piece);
      size += piece.length;
      if (!budget.take(piece.length)) {
        unreadable = BodyMiss.NO_ROOM;
      }
    }
  }

  /**
   * Takes a whole body that the gateway keeps for purposes of its own, and that costs no room here.
   *
   * @param copy gives its bytes, until this is released
   */
  public synchronized void borrow(int length, Supplier<byte[]> copy) {
    size = length;
    whole = true;
    borrowed = copy;
  }

  /** Says that the body has ended. */
  public synchronized void end() {
    whole = true;
  }

  /**
   * Wants no more of a large body if room is short and its start has the service's key. Otherwise
   * it is read whole, since its end can change the key: a malformed body has none, and of two
   * fields with one name the last counts. Only its end can show that a body of no declared length
   * is within the limit. It looks each time that the size has doubled.
   */
  public synchronized void stopAtTheKeyOf(ServiceSettings service) {
    if (size < nextLook || declared == UNDECLARED || size >= declared || !budget.isShort()) {
      return;
    }
    nextLook = (int) Math.min(2L * size, Integer.MAX_VALUE);
    byte[] start = joined();
    Map<JsonField, String> found = new HashMap<>();
    for (ServiceSettings.KeyEntry entry : service.keys()) {
      if (entry.bodyLimit() >= declared) {
        JsonField field = JsonField.at(entry.value());
        String text = field.inStart(start, charset);
        if (text == null) {
          return;
        }
        found.put(field, text);
        if (service.properties().keyMode() == HashingProperties.KeyMode.FIRST) {
          break;
        }
      }
    }
    early.putAll(found);
  }

  /** Returns the field's text, or null if a source with this limit gets none. */
  synchronized @Nullable String text(JsonField field, int limit) {
    boolean fits = Math.max(size, declared) <= limit;
    String text =
        !fits ? null : whole && !released ? field.in(joined(), charset) : early.get(field);
    miss =
        text != null
            ? null
            : unreadable != null ? unreadable : fits ? BodyMiss.NO_FIELD : BodyMiss.TOO_LARGE;
    return text;
  }

  /** Returns why the last source to look found no key, if it found none. */
  synchronized @Nullable BodyMiss miss() {
    return miss;
  }

  private byte[] joined() {
    if (borrowed != null) {
      return borrowed.get();
    }
    ByteBuffer all = ByteBuffer.allocate(size);
    pieces.forEach(all::put);
    return all.array();
  }

  /** Returns whether the body is of a kind in which a key can be looked for. */
  public synchronized boolean isJson() {
    return unreadable != BodyMiss.NOT_JSON && unreadable != BodyMiss.COMPRESSED;
  }

  /** Returns whether the body was read to its end. */
  public synchronized boolean isWhole() {
    return whole;
  }

  /** Returns what has been read, for the node; null once it has been released. */
  public synchronized @Nullable List<byte[]> pieces() {
    return released ? null : List.copyOf(pieces);
  }

  /** Lets go of what has been read, once no attempt can need it. */
  public synchronized void release() {
    if (!released) {
      released = true;
      pieces.clear();
      budget.release(borrowed == null ? size : 0);
    }
  }
}
