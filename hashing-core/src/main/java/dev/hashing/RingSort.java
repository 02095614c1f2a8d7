package dev.hashing;

import java.util.Arrays;

/**
 * A stable sort of a ring's points with their owners, which also finds where each block starts.
 *
 * <p>A large ring is far bigger than a processor's cache, so the time goes with the passes over it.
 * One pass deals the points into buckets by their highest bits. Each bucket then fits the cache,
 * and is dealt into its blocks, which hold less than a point on average and need little sorting.
 */
final class RingSort {
  /**
   * Bits of a block's number that the second pass takes: a bucket holds up to about 4,096 points.
   */
  private static final int INNER_BITS = 12;

  /** A block with more points than this comes from a poor hash, and would take quadratic time. */
  private static final int CROWDED = 32;

  private final long[] points;
  private final char[] owners;
  private final int blockShift;
  private final int[] blocks;

  private RingSort(long[] points, char[] owners, int blockBits) {
    this.points = points;
    this.owners = owners;
    this.blockShift = Long.SIZE - blockBits;
    this.blocks = new int[(1 << blockBits) + 1];
  }

  /**
   * Sorts the points as unsigned numbers into the start of two other arrays.
   *
   * @return for each block of the highest {@code blockBits} bits its first point, then their number
   */
  static int[] sort(
      long[] points, char[] owners, long[] sortedPoints, char[] sortedOwners, int blockBits) {
    RingSort sort = new RingSort(sortedPoints, sortedOwners, blockBits);
    int innerBits = Math.min(INNER_BITS, blockBits - 1);
    int[] ends = sort.dealIntoBuckets(points, owners, blockBits - innerBits);
    for (int bucket = 0, start = 0; bucket < ends.length; start = ends[bucket++]) {
      sort.sortBucket(start, ends[bucket], bucket << innerBits, 1 << innerBits, points, owners);
    }
    return sort.blocks;
  }

  /** Returns where each bucket ends. */
  private int[] dealIntoBuckets(long[] from, char[] fromOwners, int bits) {
    int shift = Long.SIZE - bits;
    int[] next = new int[1 << bits];
    for (long point : from) {
      next[(int) (point >>> shift)]++;
    }
    toStarts(next, 0, next.length, 0);
    for (int i = 0; i < from.length; i++) {
      int to = next[(int) (from[i] >>> shift)]++;
      points[to] = from[i];
      owners[to] = fromOwners[i];
    }
    return next;
  }

  /** The unsorted arrays are spent by now, so their start serves as scratch. */
  private void sortBucket(
      int start, int end, int firstBlock, int blockCount, long[] scratch, char[] scratchOwners) {
    int count = end - start;
    System.arraycopy(points, start, scratch, 0, count);
    System.arraycopy(owners, start, scratchOwners, 0, count);
    // Each block's entry is counted one place on, where dealing turns its start into its end.
    for (int i = 0; i < count; i++) {
      blocks[(int) (scratch[i] >>> blockShift) + 1]++;
    }
    int fullest = toStarts(blocks, firstBlock + 1, firstBlock + 1 + blockCount, start);
    for (int i = 0; i < count; i++) {
      int to = blocks[(int) (scratch[i] >>> blockShift) + 1]++;
      points[to] = scratch[i];
      owners[to] = scratchOwners[i];
    }
    if (fullest > CROWDED) {
      sortByComparing(start, count, scratch, scratchOwners);
    } else {
      sortByInserting(start, end);
    }
  }

  /** Turns counts into the places where they start, and returns the largest. */
  private static int toStarts(int[] counts, int from, int to, int firstStart) {
    int largest = 0;
    for (int i = from, start = firstStart; i < to; i++) {
      int count = counts[i];
      counts[i] = start;
      start += count;
      largest = Math.max(largest, count);
    }
    return largest;
  }

  private void sortByInserting(int start, int end) {
    for (int i = start + 1; i < end; i++) {
      long point = points[i];
      char owner = owners[i];
      int to = i;
      for (; to > start && points[to - 1] + Long.MIN_VALUE > point + Long.MIN_VALUE; to--) {
        points[to] = points[to - 1];
        owners[to] = owners[to - 1];
      }
      points[to] = point;
      owners[to] = owner;
    }
  }

  private void sortByComparing(int start, int count, long[] from, char[] fromOwners) {
    Integer[] order = new Integer[count];
    Arrays.setAll(order, i -> i);
    Arrays.sort(order, (first, second) -> Long.compareUnsigned(from[first], from[second]));
    for (int i = 0; i < count; i++) {
      points[start + i] = from[order[i]];
      owners[start + i] = fromOwners[order[i]];
    }
  }
}
