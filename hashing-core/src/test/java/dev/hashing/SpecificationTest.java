package dev.hashing;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.DoubleSupplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.json.JsonMapper;

/** Holds docs/specification.md to the code, and records answers for docs/port.py to reproduce. */
class SpecificationTest {

  @Test
  void theWorkedExamplesAreTrue() throws IOException {
    String page = Files.readString(Path.of("../docs/specification.md"));
    for (Strategy strategy :
        List.of(Strategy.rendezvous(), Strategy.rendezvousTable(), Strategy.ring())) {
      Placement placement =
          strategy.place(
              List.of(Node.of("a"), Node.of("b", 2), Node.of("c", 0.5), Node.of("d", 0)));
      String orders =
          Stream.of("user-1", "user-2", "clé", "")
              .map(key -> String.join(" ", Fleets.ids(placement.ranking(key))))
              .collect(Collectors.joining(" | "));
      assertThat(page)
          .contains(
              "| `" + strategy.name() + "` | " + orders + " | `" + placement.fingerprint() + "` |");
    }
  }

  @Test
  void recordsAnswersForThePort() throws IOException {
    Random random = new Random(1);
    List<String> prefixes = List.of("10.0.0.", "nœud-", "\uFF5E", "🔑");
    List<Map<String, Object>> cases = new ArrayList<>();
    for (Strategy strategy :
        List.of(
            Strategy.rendezvous(),
            Strategy.rendezvousTable(),
            Strategy.rendezvousTable(32),
            Strategy.ring(),
            Strategy.ring(1))) {
      for (int size : new int[] {1, 3, 30, 200}) {
        for (DoubleSupplier weight :
            List.<DoubleSupplier>of(
                () -> 1, () -> (1 + random.nextInt(5)) / 2.0, () -> 3 * random.nextDouble())) {
          List<Node> nodes =
              IntStream.range(0, size)
                  .mapToObj(
                      i -> Node.of(prefixes.get(i % 4) + i, i == 2 ? 0 : weight.getAsDouble()))
                  .toList();
          Placement placement = strategy.place(nodes);
          Map<String, List<String>> orders =
              IntStream.range(0, 100)
                  .mapToObj(i -> "clé".repeat(i) + i)
                  .collect(Collectors.toMap(key -> key, key -> Fleets.ids(placement.ranking(key))));
          orders.forEach(
              (key, order) -> assertThat(placement.owner(key).id()).isEqualTo(order.get(0)));
          cases.add(
              Map.of(
                  "strategy",
                  strategy.name(),
                  "nodes",
                  nodes,
                  "fingerprint",
                  placement.fingerprint(),
                  "orders",
                  orders));
        }
      }
    }
    new JsonMapper().writeValue(Path.of("target/placements.json"), cases);
  }
}
