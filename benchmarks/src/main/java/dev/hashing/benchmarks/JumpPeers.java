package dev.hashing.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.dynatrace.hash4j.consistent.ConsistentBucketHasher;
import com.dynatrace.hash4j.consistent.ConsistentBucketSetHasher;
import com.dynatrace.hash4j.consistent.ConsistentHashing;
import com.dynatrace.hash4j.hashing.Hasher64;
import com.dynatrace.hash4j.hashing.Hashing;
import com.dynatrace.hash4j.random.PseudoRandomGeneratorProvider;
import dev.hashing.Node;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The peers that number their nodes, each fed by the XXH3 that our strategies use. */
final class JumpPeers {

  private static final Hasher64 XXH3 = Hashing.xxh3_64();

  private JumpPeers() {}

  static long hash(String key) {
    return XXH3.hashBytesToLong(key.getBytes(UTF_8));
  }

  static Locator numbered(List<Node> nodes, ConsistentBucketHasher hasher) {
    String[] ids = nodes.stream().map(Node::id).toArray(String[]::new);
    return key -> ids[hasher.getBucket(hash(key), ids.length)];
  }

  /** Adds every node of either list, then removes those that are not in the second. */
  static Locator anchor(List<Node> before, List<Node> after) {
    ConsistentBucketSetHasher hasher =
        ConsistentHashing.jumpBackAnchorHash(PseudoRandomGeneratorProvider.splitMix64_V1());
    String[] ids =
        Stream.concat(before.stream(), after.stream())
            .map(Node::id)
            .distinct()
            .toArray(String[]::new);
    Set<String> remaining = after.stream().map(Node::id).collect(Collectors.toSet());
    for (int i = 0; i < ids.length; i++) {
      hasher.addBucket();
    }
    IntStream.range(0, ids.length)
        .filter(i -> !remaining.contains(ids[i]))
        .forEach(hasher::removeBucket);
    return key -> ids[hasher.getBucket(hash(key))];
  }
}
