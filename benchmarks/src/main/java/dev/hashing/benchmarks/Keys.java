package dev.hashing.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.UUID;
import java.util.stream.Stream;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;

/** An endless round of 16,384 distinct 36-character keys, one for each benchmark thread. */
@State(Scope.Thread)
public class Keys {

  static final int COUNT = 16_384;

  private final String[] texts = uuids(COUNT);
  private final byte[][] bytes =
      Arrays.stream(texts).map(key -> key.getBytes(UTF_8)).toArray(byte[][]::new);
  private int position;

  static String[] uuids(int count) {
    SplittableRandom random = new SplittableRandom(1);
    return Stream.generate(() -> new UUID(random.nextLong(), random.nextLong()).toString())
        .limit(count)
        .toArray(String[]::new);
  }

  int nextIndex() {
    return position++ & (COUNT - 1);
  }

  String next() {
    return texts[nextIndex()];
  }

  byte[] nextBytes() {
    return bytes[nextIndex()];
  }
}
