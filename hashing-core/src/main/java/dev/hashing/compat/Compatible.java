package dev.hashing.compat;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.hashing.KeyHash;
import dev.hashing.Node;
import dev.hashing.Placement;
import dev.hashing.Strategy;
import java.util.List;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/**
 * Strategies that place keys exactly as another system does, so that a fleet can move here, or run
 * beside that system, with warm caches.
 *
 * <p>Where the original depends on the order of its list, these answer as it does for a list in
 * ascending id order. Weight 0 drains a node in every layout. A layout that needs whole weights
 * refuses others. One that cannot honour a weight logs a warning, once, and reports it in {@link
 * Placement#warnings()}.
 */
public final class Compatible {

  private Compatible() {}

  /** Returns the layout of the Python package k98kurz/hrw: one SHA-256 a node for each lookup. */
  public static Strategy k98kurzHrw() {
    return k98kurzHrw(id -> id.getBytes(UTF_8), Digests::sha256);
  }

  /**
   * Returns the layout of k98kurz/hrw with other id bytes or another digest.
   *
   * @param idBytes gives the bytes of an id; {@code HexFormat.of()::parseHex} undoes {@link
   *     Node#ofBytes}
   * @param digest a thread-safe hash of a key joined to an id
   */
  public static Strategy k98kurzHrw(
      Function<String, byte[]> idBytes, UnaryOperator<byte[]> digest) {
    return new DigestRendezvous.Factory(
        requireNonNull(idBytes, "idBytes"), requireNonNull(digest, "digest"));
  }

  /**
   * Returns the layout of the Go module mbrostami/consistenthash v2.2.0.
   *
   * @param pointsPerWeight its default replicas; or 1, with each node's replicas as its weight
   */
  public static Strategy mbrostami(int pointsPerWeight) {
    return Strategy.ring(
        new Mbrostami(pointsPerWeight, id -> id.getBytes(UTF_8), Digests.CRC32_POSITION));
  }

  /**
   * Returns {@link #mbrostami(int)} with other id bytes or another hash.
   *
   * @param hash stands in for CRC-32; its low 32 bits are used
   */
  public static Strategy mbrostami(
      int pointsPerWeight, Function<String, byte[]> idBytes, KeyHash hash) {
    return Strategy.ring(
        new Mbrostami(
            pointsPerWeight, requireNonNull(idBytes, "idBytes"), new Digests.Position32(hash)));
  }

  /**
   * Returns the layout of Perl's Set::ConsistentHash. A key that is a decimal 64-bit integer picks
   * its bucket directly, as there. Any other key is turned into one by CRC-32.
   */
  public static Strategy setConsistentHash() {
    return Strategy.ring(new SetConsistentHash(Digests.CRC32));
  }

  /** Returns {@link #setConsistentHash()} with another hash for keys that are not decimal. */
  public static Strategy setConsistentHash(KeyHash textHash) {
    return Strategy.ring(new SetConsistentHash(requireNonNull(textHash, "textHash")));
  }

  /**
   * Returns the owners of the keys {@code "0"} to {@code "1023"}. For {@link #setConsistentHash()}
   * that is the original's bucket table. For any other strategy it is a table of the same kind, for
   * clients that route by {@code key mod 1024}.
   */
  public static List<Node> buckets(Placement placement) {
    return IntStream.range(0, SetConsistentHash.BUCKETS)
        .mapToObj(bucket -> placement.owner(Integer.toString(bucket)))
        .toList();
  }

  /**
   * Returns the layout of the Python class in the article "Consistent hashing implemented simply in
   * Python". It ignores weights.
   *
   * @param replicas points for each node; 3 in the original
   */
  public static Strategy hashRing(int replicas) {
    return Strategy.ring(new HashRing(replicas));
  }

  /**
   * Returns the layout of the Python class {@code WeightedHashRingImpl}.
   *
   * @param pointsPerWeight its default weight; or 1, with each node's point count as its weight
   */
  public static Strategy weightedMd5Ring(int pointsPerWeight) {
    return Strategy.ring(new WeightedMd5Ring(pointsPerWeight));
  }

  /**
   * Returns the layout of Go's groupcache. It ignores weights.
   *
   * @param replicas points for each node; 50 in its HTTP pool
   */
  public static Strategy groupcache(int replicas) {
    return Strategy.ring(new Groupcache(replicas, Digests.CRC32_POSITION));
  }

  /**
   * Returns {@link #groupcache(int)} with another hash.
   *
   * @param hash stands in for CRC-32; its low 32 bits are used
   */
  public static Strategy groupcache(int replicas, KeyHash hash) {
    return Strategy.ring(new Groupcache(replicas, new Digests.Position32(hash)));
  }

  /**
   * Returns the layout of nginx's {@code hash KEY consistent}. An id is the address as written on
   * the {@code server} line. Weights must be whole.
   */
  public static Strategy nginx() {
    return Strategy.ring(new Nginx());
  }

  /** Returns spymemcached's ketama with {@code LIBMEMCACHED} labels. It ignores weights. */
  public static Strategy ketama() {
    return Strategy.ring(Ketama.LIBMEMCACHED);
  }

  /**
   * Returns spymemcached's ketama with {@code LIBMEMCACHED} labels and whole weights. Every node's
   * point count depends on all the weights, so a change moves keys between the other nodes too.
   */
  public static Strategy weightedKetama() {
    return Strategy.ring(Ketama.WEIGHTED);
  }

  /** Returns spymemcached's ketama with its default labels. It ignores weights. */
  public static Strategy spymemcached() {
    return Strategy.ring(Ketama.SPYMEMCACHED);
  }

  /**
   * Returns the layout of Dubbo's {@code consistenthash} balancer. It ignores weights.
   *
   * @param hashNodes its {@code hash.nodes} setting, 4 or more; 160 by default
   */
  public static Strategy dubbo(int hashNodes) {
    return Strategy.ring(new Dubbo(hashNodes));
  }
}
