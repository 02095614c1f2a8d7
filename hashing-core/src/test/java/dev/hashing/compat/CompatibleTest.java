package dev.hashing.compat;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.hashing.Choice;
import dev.hashing.Fleets;
import dev.hashing.KeyHash;
import dev.hashing.Movement;
import dev.hashing.Node;
import dev.hashing.Placement;
import dev.hashing.Strategy;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class CompatibleTest {

  private static Placement binaryIds(int count) {
    return Compatible.k98kurzHrw(HexFormat.of()::parseHex, Digests::sha256)
        .place(
            IntStream.range(0, count)
                .mapToObj(i -> Node.ofBytes(new byte[] {0, (byte) i}, 1))
                .toList());
  }

  private static List<Integer> numbers(List<Node> nodes) {
    return nodes.stream().map(node -> Integer.parseInt(node.id(), 16)).toList();
  }

  @Test
  void ranksAsK98kurzDocuments() {
    assertThat(numbers(binaryIds(12).ranking("0123456789abcdef")))
        .containsExactly(9, 11, 6, 2, 3, 4, 8, 10, 1, 0, 5, 7);
  }

  @Test
  void choosesAsK98kurzDocuments() {
    byte[] key =
        Digests.sha256("Lorem ipsum dolor sit amet, something something darkside.".getBytes(UTF_8));
    Choice choice = binaryIds(256).choose(key);

    assertThat(numbers(choice.owners()))
        .containsExactly(0x4c, 0x6d, 0x47, 0x4e, 0xee, 0x8b, 0xbe, 0x16, 0x64, 0xe2, 0x55, 0x2f);
    assertThat(choice.fallbacks()).hasSize(244);
  }

  @Test
  void theDefaultOwnerCountRisesAtTheKnownSizes() {
    int count = 1;
    for (int size :
        new int[] {
          2, 3, 5, 8, 13, 21, 34, 55, 91, 149, 245, 404, 666, 1097, 1809, 2981, 4915, 8104
        }) {
      assertThat(Strategy.rendezvous().place(Fleets.equal(size - 1)).defaultOwnerCount())
          .isEqualTo(count);
      assertThat(Strategy.rendezvous().place(Fleets.equal(size)).defaultOwnerCount())
          .isEqualTo(++count);
    }
  }

  @Test
  void collidingDigestsKeepEveryNode() {
    Placement placement =
        Compatible.k98kurzHrw(id -> id.getBytes(UTF_8), bytes -> new byte[1])
            .place(List.of(Node.of("a"), Node.of("b")));
    assertThat(Fleets.ids(placement.ranking("k"))).containsExactly("b", "a");
  }

  @Test
  void aCustomHashMakesThePointsAndTheKeys() {
    KeyHash decimal = bytes -> Long.parseLong(new String(bytes, UTF_8));
    // Points 3, 13 and 7, 17.
    Placement groupcache =
        Compatible.groupcache(2, decimal).place(List.of(Node.of("3"), Node.of("7")));
    assertThat(Stream.of("3", "4", "8", "17", "18").map(key -> groupcache.owner(key).id()))
        .containsExactly("3", "7", "3", "7", "3");

    // Points 0x10 and 0x20.
    Placement mbrostami =
        Compatible.mbrostami(1, HexFormat.of()::parseHex, bytes -> bytes[0])
            .place(List.of(Node.of("10"), Node.of("20")));
    assertThat(
            IntStream.of(0x10, 0x11, 0x21)
                .mapToObj(key -> mbrostami.owner(new byte[] {(byte) key}).id()))
        .containsExactly("10", "20", "10");
  }

  @Test
  void aSharedPointPassesToTheLoser() {
    Placement first =
        Compatible.mbrostami(1).place(List.of(Node.of("plumless"), Node.of("buckeroo")));
    assertThat(Fleets.ids(first.ranking("k"))).containsExactly("buckeroo", "plumless");
    Placement last =
        Compatible.groupcache(50)
            .place(List.of(Node.of("1-cache"), Node.of("11-cache"), Node.of("z")));
    assertThat(Fleets.ids(last.owners("111-cache", 2))).containsExactly("11-cache", "1-cache");
  }

  @Test
  void setConsistentHashHashesOnlyKeysThatAreNotDecimal() {
    Placement placement =
        Compatible.setConsistentHash(bytes -> bytes.length).place(Fleets.equal(50));
    List<Node> buckets = Compatible.buckets(placement);

    assertThat(placement.owner("-1")).isEqualTo(buckets.get(1023));
    assertThat(placement.owner("1029")).isEqualTo(buckets.get(5));
    assertThat(placement.owner("12abc")).isEqualTo(buckets.get(5));
    assertThat(placement.owner("9223372036854775808")).isEqualTo(buckets.get(19));
    for (Node node : placement.nodes()) {
      assertThat(placement.share(node.id()))
          .isEqualTo(Collections.frequency(buckets, node) / 1024.0);
    }
  }

  @Test
  void nginxSplitsAddressesAsTheServerLineDoes() {
    Map.of(
            "UNIX:/run/a.sock",
            "/run/a.sock\0",
            "[::1]:8080",
            "[::1]\0" + "8080",
            "[::1]",
            "[::1]\0",
            "cache",
            "cache\0")
        .forEach(
            (id, hashed) ->
                assertThat(new Nginx().points(Node.of(id), 1)[0] >>> 32)
                    .isEqualTo(Digests.CRC32.hash((hashed + "\0\0\0\0").getBytes(UTF_8))));
  }

  @Test
  void layoutsThatNeedWholeWeightsRefuseOthers() {
    for (Strategy strategy :
        List.of(
            Compatible.nginx(),
            Compatible.weightedKetama(),
            Compatible.mbrostami(1),
            Compatible.weightedMd5Ring(3))) {
      assertThatIllegalArgumentException()
          .isThrownBy(() -> strategy.place(List.of(Node.of("half", 1.5))))
          .withMessageContainingAll("'half'", "whole");
    }
    assertThat(Compatible.mbrostami(100).place(List.of(Node.of("a", 0.29))).warnings()).isEmpty();
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Compatible.nginx().place(List.of(Node.of("a", 1e6))))
        .withMessageContaining("8,388,608");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Compatible.dubbo(3))
        .withMessageContaining("hashNodes");
  }

  @Test
  void aNodeTooLightForAPointIsReportedAndComesLast() {
    for (Placement placement :
        List.of(
            Compatible.weightedKetama().place(List.of(Node.of("a", 1), Node.of("b", 1000))),
            Compatible.setConsistentHash().place(List.of(Node.of("a", 0.001), Node.of("b", 1))))) {
      assertThat(placement.warnings()).singleElement().asString().contains("'a'", "no point");
      assertThat(placement.share("a")).isZero();
      assertThat(Fleets.ids(placement.ranking("k"))).containsExactly("b", "a");
    }
  }

  @Test
  void weightedKetamaMovesKeysBetweenSurvivors() {
    Placement before = Compatible.weightedKetama().place(Fleets.weighted(4, i -> i + 1));
    Movement movement = Movement.between(before, before.without(Fleets.id(3)));
    assertThat(movement.transfers()).anyMatch(transfer -> !transfer.from().equals(Fleets.id(3)));
  }
}
