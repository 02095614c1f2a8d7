package dev.hashing;

import java.util.Arrays;

/**
 * Sorted points with their owners, and a block index over the high bits of a position that leads to
 * within a point or two of the answer. Equal points are all kept, the winner first, so the loser is
 * next in the preference order and takes over when the winner leaves.
 */
final class Ring {

  /** Points that a lookup steps over without a branch. Blocks hold fewer than 1 on average. */
  private static final int STEPS = 2;

  /** With the sign bit flipped, so that they sort as signed numbers; then {@link #STEPS} stops. */
  private final long[] positions;

  /** One longer than the points: past the last point comes the owner of the first. */
  private final char[] owners;

  /** For each block, the first point that is in it or after it. */
  private final int[] blocks;

  private final int blockShift;
  private final int size;

  /** Takes unsorted points, among which equal ones are in order of precedence, and spoils them. */
  Ring(long[] points, char[] pointOwners) {
    size = points.length;
    positions = new long[size + STEPS];
    owners = new char[size + 1];
    int blockBits = Integer.SIZE - Integer.numberOfLeadingZeros(Math.max(1, size - 1));
    blockShift = Long.SIZE - blockBits;
    blocks = RingSort.sort(points, pointOwners, positions, owners, blockBits);
    owners[size] = owners[0];
    for (int i = 0; i < size; i++) {
      positions[i] ^= Long.MIN_VALUE;
    }
    Arrays.fill(positions, size, size + STEPS, Long.MAX_VALUE);
  }

  int size() {
    return size;
  }

  /** Returns the owner of a point, for 0 up to and including {@link #size()}. */
  int owner(int point) {
    return owners[point];
  }

  /** Returns the first point at or after the position, or {@link #size()} if there is none. */
  int find(long position) {
    int block = (int) (position >>> blockShift);
    long target = position ^ Long.MIN_VALUE;
    int point = blocks[block];
    for (int step = 0; step < STEPS; step++) {
      // Halved, the difference cannot overflow; the search below makes up for the lost bit.
      point += (int) (((positions[point] >> 1) - (target >> 1)) >>> 63);
    }
    return positions[point] >= target ? point : search(point, blocks[block + 1], target);
  }

  private int search(int from, int to, long target) {
    int low = from;
    int high = to;
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (positions[middle] < target) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }

  /** Returns the fraction of keys at or before the point: 1 for {@link #size()}. */
  double keysUpTo(int point, int keyBits) {
    if (point == size) {
      return 1;
    }
    int bits = Math.min(keyBits, 52); // as many as a double counts exactly
    long last = (positions[point] ^ Long.MIN_VALUE) >>> (Long.SIZE - bits);
    return (double) (last + 1) / (double) (1L << bits);
  }
}
