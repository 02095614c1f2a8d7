package dev.hashing.spring.internal.key;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.loadbalancer.RequestData;

/**
 * The first characters of another source's value. They are counted after decoding, so that all
 * spellings of a key are cut at the same place.
 */
record Prefix(KeySource source, int length) implements KeySource {

  @Override
  public byte @Nullable [] read(RequestData request) {
    byte[] key = source.read(request);
    return key == null ? null : cut(key, length);
  }

  @Override
  public byte @Nullable [] create(RequestData request) {
    byte[] key = source.create(request);
    return key == null ? null : cut(key, length);
  }

  /** Keeps so many code points of UTF-8. A byte that is part of none counts as one. */
  static byte[] cut(byte[] key, int length) {
    int end = 0;
    for (int kept = 0; kept < length && end < key.length; kept++) {
      int leadingOnes = Integer.numberOfLeadingZeros(~key[end++] << 24);
      int following = leadingOnes <= 4 ? leadingOnes - 1 : 0;
      while (following-- > 0 && end < key.length && (key[end] & 0xC0) == 0x80) {
        end++;
      }
    }
    return end == key.length ? key : Arrays.copyOf(key, end);
  }
}
