package dev.hashing.compat;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.hashing.Fleets;
import dev.hashing.Node;
import dev.hashing.Placement;
import dev.hashing.Strategy;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Replays the answers that the nine real implementations gave. */
class RecordedAnswersTest {

  private static final Path VECTORS =
      Path.of(System.getProperty("hashing.vectors", "../../shared/vectors"));

  @ParameterizedTest
  @CsvSource({
    "dubbo, 868",
    "groupcache, 808",
    "hash-ring, 800",
    "k98kurz-hrw, 800",
    "ketama, 928",
    "mbrostami, 800",
    "nginx, 808",
    "set-consistenthash, 800",
    "weighted-md5-ring, 800"
  })
  void matchesEveryRecordedAnswer(String system, int answers) throws IOException {
    assumeTrue(
        Files.isDirectory(VECTORS),
        "No recorded answers at " + VECTORS + "; set -Dhashing.vectors");
    int checked = 0;
    for (JsonNode recorded :
        new JsonMapper()
            .readTree(Files.readAllBytes(VECTORS.resolve(system + ".json")))
            .get("cases")) {
      checked += check(system, recorded);
    }
    assertThat(checked).isEqualTo(answers);
  }

  private static int check(String system, JsonNode recorded) {
    JsonNode params = recorded.get("params");
    List<Node> nodes =
        recorded
            .get("nodes")
            .valueStream()
            .map(node -> Node.of(node.get("id").asString(), node.get("weight").asDouble()))
            .toList();
    Placement placement = strategy(system, params).place(nodes);

    for (JsonNode answer : recorded.get("placements")) {
      String text = answer.get("key").asString();
      byte[] key = params.has("encoding") ? HexFormat.of().parseHex(text) : text.getBytes(UTF_8);
      List<String> owners = answer.get("owners").valueStream().map(JsonNode::asString).toList();
      assertThat(Fleets.ids(placement.owners(key, owners.size())))
          .as("%s, key %s", recorded.get("name"), text)
          .isEqualTo(owners);
      assertThat(placement.owner(key).id()).isEqualTo(owners.get(0));
    }
    if (params.has("buckets")) {
      assertThat(Compatible.buckets(placement))
          .isEqualTo(
              params.get("buckets").valueStream().map(index -> nodes.get(index.asInt())).toList());
    }
    if (params.has("chosenCount")) {
      assertThat(placement.choose("key").owners()).hasSize(params.get("chosenCount").asInt());
    }
    return recorded.get("placements").size();
  }

  private static Strategy strategy(String system, JsonNode params) {
    return switch (system) {
      case "dubbo" -> Compatible.dubbo(params.get("hashNodes").asInt());
      case "groupcache" -> Compatible.groupcache(params.get("replicas").asInt());
      case "hash-ring" -> Compatible.hashRing(params.get("replicas").asInt());
      case "k98kurz-hrw" ->
          params.has("encoding")
              ? Compatible.k98kurzHrw(HexFormat.of()::parseHex, Digests::sha256)
              : Compatible.k98kurzHrw();
      case "ketama" -> ketama(params);
      case "mbrostami" -> Compatible.mbrostami(1);
      case "nginx" -> Compatible.nginx();
      case "set-consistenthash" -> Compatible.setConsistentHash();
      case "weighted-md5-ring" -> Compatible.weightedMd5Ring(1);
      default -> throw new IllegalArgumentException(system);
    };
  }

  private static Strategy ketama(JsonNode params) {
    if (params.get("keyFormat").asString().equals("SPYMEMCACHED")) {
      return Compatible.spymemcached();
    }
    return params.get("weighted").asBoolean() ? Compatible.weightedKetama() : Compatible.ketama();
  }
}
