package dev.hashing.compat;

import dev.hashing.AbstractPlacement;
import dev.hashing.Node;
import dev.hashing.Placement;
import dev.hashing.Strategy;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.PrimitiveIterator;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The rendezvous hashing of k98kurz/hrw: the highest digest of key and id wins. */
final class DigestRendezvous extends AbstractPlacement {

  record Factory(Function<String, byte[]> idBytes, UnaryOperator<byte[]> digest)
      implements Strategy {
    @Override
    public Placement place(Collection<Node> nodes) {
      return new DigestRendezvous(this, nodes);
    }

    @Override
    public String name() {
      return "k98kurz-hrw";
    }
  }

  private record Score(BigInteger value, int node) {}

  /** On a tie the original drops the earlier node; here it comes next. */
  private static final Comparator<Score> BEST_FIRST =
      Comparator.comparing(Score::value).thenComparingInt(Score::node).reversed();

  private final UnaryOperator<byte[]> digest;
  private final byte[][] ids;
  private final List<String> warnings;

  private DigestRendezvous(Factory factory, Collection<Node> nodes) {
    super(factory, nodes);
    digest = factory.digest();
    ids = weightedNodes().stream().map(Node::id).map(factory.idBytes()).toArray(byte[][]::new);
    warnings = Limits.ignoredWeights(factory.name(), weightedNodes());
  }

  private Stream<Score> scores(byte[] key) {
    return IntStream.range(0, ids.length)
        .mapToObj(
            node -> {
              byte[] joined =
                  ByteBuffer.allocate(key.length + ids[node].length)
                      .put(key)
                      .put(ids[node])
                      .array();
              return new Score(new BigInteger(1, digest.apply(joined)), node);
            });
  }

  @Override
  protected int ownerIndex(byte[] key) {
    return scores(key).min(BEST_FIRST).orElseThrow().node();
  }

  @Override
  protected PrimitiveIterator.OfInt order(byte[] key) {
    return Arrays.stream(scores(key).sorted(BEST_FIRST).mapToInt(Score::node).toArray()).iterator();
  }

  @Override
  protected double shareAt(int index) {
    return 1.0 / ids.length;
  }

  @Override
  public List<String> warnings() {
    return warnings;
  }
}
