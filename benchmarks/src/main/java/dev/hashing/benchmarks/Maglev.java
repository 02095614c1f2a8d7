package dev.hashing.benchmarks;

import dev.hashing.Node;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;

/**
 * A Maglev table, as a baseline: nodes take turns to claim the next free entry of their own
 * permutation, and a lighter node sits some turns out.
 */
final class Maglev implements Locator {

  private static final int SIZE = 65_537;
  private static final char FREE = Character.MAX_VALUE;

  private final String[] ids;
  private final char[] table = new char[SIZE];

  Maglev(List<Node> unsorted) {
    List<Node> nodes = unsorted.stream().sorted(Comparator.comparing(Node::id)).toList();
    ids = nodes.stream().map(Node::id).toArray(String[]::new);
    int[] next =
        Arrays.stream(ids).mapToInt(id -> Math.floorMod(JumpPeers.hash(id), SIZE)).toArray();
    int[] skips =
        Arrays.stream(ids)
            .mapToInt(id -> 1 + Math.floorMod(JumpPeers.hash(id + "#"), SIZE - 1))
            .toArray();
    double heaviest = nodes.stream().mapToDouble(Node::weight).max().orElseThrow();
    double[] credit = new double[ids.length];

    Arrays.fill(table, FREE);
    for (int filled = 0, node = 0; filled < SIZE; node = (node + 1) % ids.length) {
      credit[node] += nodes.get(node).weight();
      if (credit[node] >= heaviest) {
        credit[node] -= heaviest;
        while (table[next[node]] != FREE) {
          next[node] = (next[node] + skips[node]) % SIZE;
        }
        table[next[node]] = (char) node;
        filled++;
      }
    }
  }

  @Override
  public Object locate(String key) {
    return ids[table[(int) ((JumpPeers.hash(key) >>> 1) % SIZE)]];
  }
}
