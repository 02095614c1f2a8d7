package dev.hashing.spring.internal.key;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.hashing.spring.internal.config.HashingProperties;
import java.util.Arrays;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/**
 * Turns a key, as each kind of source spells it, into the bytes to hash. Null stays null.
 *
 * <p>Nothing says whether a header is percent-encoded: {@code a%20b} may be the key {@code a b} or
 * itself. Decoding until no escape is left gives both readings one node, from every source. It can
 * only put two keys on one node, and the request itself is never changed.
 */
record KeyCodec(HashingProperties.PercentDecoding decoding) {

  boolean decodesUrls() {
    return decoding != HashingProperties.PercentDecoding.NONE;
  }

  /** For a value from code: an attribute, a resolver, a captured variable or a lookup. */
  byte @Nullable [] text(@Nullable String value) {
    return value == null ? null : finish(value, value.getBytes(UTF_8));
  }

  /** For a header or cookie, whose UTF-8 a server will have read as ISO-8859-1. */
  byte @Nullable [] header(@Nullable String value) {
    if (value == null) {
      return null;
    }
    String trimmed = value.trim();
    byte[] bytes = trimmed.getBytes(UTF_8);
    if (bytes.length != trimmed.length()
        && trimmed.chars().allMatch(character -> character <= 0xFF)) {
      byte[] wire = trimmed.getBytes(ISO_8859_1);
      if (Arrays.equals(wire, new String(wire, UTF_8).getBytes(UTF_8))) {
        bytes = wire;
      }
    }
    return finish(trimmed, bytes);
  }

  /** For a raw path. */
  byte @Nullable [] path(@Nullable String raw) {
    if (raw == null) {
      return null;
    }
    byte[] bytes = raw.getBytes(UTF_8);
    return decodesUrls() ? decode(bytes, decoding == HashingProperties.PercentDecoding.ALL) : bytes;
  }

  /** For a raw query value, in which servers read a plus as a space. */
  byte @Nullable [] query(@Nullable String raw) {
    return path(raw != null && decodesUrls() ? raw.replace('+', ' ') : raw);
  }

  private byte[] finish(String value, byte[] bytes) {
    return decoding == HashingProperties.PercentDecoding.ALL && value.indexOf('%') >= 0
        ? decode(bytes, true)
        : bytes;
  }

  /** Decodes in place and in one pass. A malformed escape stays as it is. */
  static byte[] decode(byte[] bytes, boolean repeatedly) {
    int size = 0;
    int settled = 0;
    for (int read = 0; read < bytes.length; read++) {
      bytes[size++] = bytes[read];
      while (size - 3 >= settled
          && bytes[size - 3] == '%'
          && HexFormat.isHexDigit(bytes[size - 2])
          && HexFormat.isHexDigit(bytes[size - 1])) {
        bytes[size - 3] =
            (byte)
                (HexFormat.fromHexDigit(bytes[size - 2]) << 4
                    | HexFormat.fromHexDigit(bytes[size - 1]));
        size -= 2;
        settled = repeatedly ? 0 : size;
      }
    }
    return size == bytes.length ? bytes : Arrays.copyOf(bytes, size);
  }
}
