package dev.hashing.compat;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.hashing.KeyHash;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.zip.CRC32;

/** The digests of the compatible layouts, and the ways in which they become ring positions. */
final class Digests {

  // Looking an algorithm up costs more than hashing a key with it.
  private static final ThreadLocal<MessageDigest> MD5 = perThread("MD5");
  private static final ThreadLocal<MessageDigest> SHA_1 = perThread("SHA-1");
  private static final ThreadLocal<MessageDigest> SHA_256 = perThread("SHA-256");

  static final KeyHash CRC32 =
      bytes -> {
        java.util.zip.CRC32 crc = new java.util.zip.CRC32();
        crc.update(bytes);
        return crc.getValue();
      };

  static final KeyHash CRC32_POSITION = bytes -> CRC32.hash(bytes) << 32;

  static final KeyHash MD5_WORD_POSITION = bytes -> wordPosition(md5(bytes), 0);

  /**
   * The leading 64 bits of a big-endian MD5. The originals compare all 128, which could matter only
   * for a key that agrees with a point on these 64: one key in 10^15 on a ring of 16,000 points.
   */
  static final KeyHash MD5_POSITION = bytes -> ByteBuffer.wrap(md5(bytes)).getLong();

  /** The position that a user's 32-bit hash gives. */
  record Position32(KeyHash delegate) implements KeyHash {
    Position32 {
      requireNonNull(delegate, "hash");
    }

    @Override
    public long hash(byte[] bytes) {
      return delegate.hash(bytes) << 32;
    }
  }

  private Digests() {}

  static byte[] md5(byte[] bytes) {
    return MD5.get().digest(bytes);
  }

  static byte[] sha1(byte[] bytes) {
    return SHA_1.get().digest(bytes);
  }

  static byte[] sha256(byte[] bytes) {
    return SHA_256.get().digest(bytes);
  }

  /** Returns the position of a digest's little-endian 32-bit word. */
  static long wordPosition(byte[] digest, int word) {
    return (long) Integer.reverseBytes(ByteBuffer.wrap(digest).getInt(4 * word)) << 32;
  }

  /** Returns points as ketama and Dubbo make them: four from the MD5 of each numbered label. */
  static long[] md5Words(String label, int count) {
    long[] points = new long[count];
    for (int i = 0; i < count / 4; i++) {
      byte[] digest = md5((label + i).getBytes(UTF_8));
      for (int word = 0; word < 4; word++) {
        points[4 * i + word] = wordPosition(digest, word);
      }
    }
    return points;
  }

  /** Returns the positions of the texts that a label makes of 0 to {@code count - 1}. */
  static long[] labelled(int count, KeyHash position, IntFunction<String> label) {
    return IntStream.range(0, count)
        .mapToLong(i -> position.hash(label.apply(i).getBytes(UTF_8)))
        .toArray();
  }

  static byte[] withLittleEndian(byte[] prefix, int suffix) {
    return ByteBuffer.allocate(prefix.length + 4)
        .put(prefix)
        .putInt(Integer.reverseBytes(suffix))
        .array();
  }

  private static ThreadLocal<MessageDigest> perThread(String algorithm) {
    return ThreadLocal.withInitial(
        () -> {
          try {
            return MessageDigest.getInstance(algorithm);
          } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException(
                "This layout needs " + algorithm + ", which the JVM lacks", e);
          }
        });
  }
}
