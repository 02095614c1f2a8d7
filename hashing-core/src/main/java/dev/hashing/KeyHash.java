package dev.hashing;

/**
 * A hash of bytes, to use in place of the default XXH3-64.
 *
 * <p>It must accept any bytes, leave them unchanged, be thread-safe, and give the same answer in
 * every process.
 */
@FunctionalInterface
public interface KeyHash {

  /** Returns the hash of the bytes. */
  long hash(byte[] bytes);
}
