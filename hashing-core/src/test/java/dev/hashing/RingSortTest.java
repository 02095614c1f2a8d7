package dev.hashing;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RingSortTest {
  /** The masks leave points spread out, crowded into a few blocks, and mostly equal. */
  @ParameterizedTest
  @CsvSource({
    "1, -1",
    "2, -1",
    "3, -1",
    "5000, -1",
    "70000, -1",
    "70000, 0xFFFFFFFF",
    "5000, 7",
    "5000, -0x100000000000000"
  })
  void equalsAStableSort(int size, long mask) {
    long[] points = new Random(size).longs(size).map(point -> point & mask).toArray();
    char[] owners = new char[size];
    IntStream.range(0, size).forEach(i -> owners[i] = (char) i);
    List<Integer> order =
        IntStream.range(0, size)
            .boxed()
            .sorted((a, b) -> Long.compareUnsigned(points[a], points[b]))
            .toList();

    Ring ring = new Ring(points.clone(), owners);

    for (int i = 0; i < size; i++) {
      assertThat(ring.owner(i)).isEqualTo(order.get(i) & 0xFFFF);
      boolean firstOfItsValue = i == 0 || points[order.get(i - 1)] != points[order.get(i)];
      if (firstOfItsValue) {
        assertThat(ring.find(points[order.get(i)])).isEqualTo(i);
      }
    }
  }
}
