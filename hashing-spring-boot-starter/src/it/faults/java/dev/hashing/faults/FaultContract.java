package dev.hashing.faults;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.TreeMap;
import java.util.concurrent.Future;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.boot.SpringBootVersion;

/**
 * What every client must make of a sick node. Each fault meets each client on each of its
 * transports, and each client behind everything that people put around it.
 */
public abstract class FaultContract extends Fleet {
  private static final boolean NEWEST_BOOT = SpringBootVersion.getVersion().startsWith("4.");
  private static final int AT_ONCE = 4;
  private static final byte[] BODY = "order".getBytes(UTF_8);

  record Case(Way way, Around around, Fault fault, String method) {
    Way.Sent request(String key, Way.Limit limit) {
      return new Way.Sent(method, key, method.equals("POST") ? BODY : null, around, limit);
    }

    String service() {
      return request("", Way.Limit.NONE).service();
    }

    Way.Limit limit() {
      return switch (fault) {
        case HANGS, STALLS_IN_THE_BODY -> Way.Limit.READ;
        case HANGS_UNTIL_ABANDONED -> around.breaks() ? Way.Limit.BREAKER : Way.Limit.NONE;
        default -> Way.Limit.NONE;
      };
    }

    @Override
    public String toString() {
      return String.join(" ", way.client(), way.transport(), around.name(), fault.name(), method);
    }
  }

  /**
   * No client has more transports than there are things to put around it, so this covers all pairs.
   * An older Boot runs a third of them, in which each client still meets every fault, transport and
   * thing around it.
   */
  List<Case> cases() {
    List<Case> cases = new ArrayList<>();
    for (List<Way> transports :
        ways().stream()
            .collect(Collectors.groupingBy(Way::client, TreeMap::new, Collectors.toList()))
            .values()) {
      assertThat(transports).hasSizeLessThanOrEqualTo(Around.values().length);
      int shift = 0;
      for (Fault fault : Fault.values()) {
        List<Way> able =
            transports.stream()
                .filter(way -> fault != Fault.STALLS_IN_THE_BODY || way.limitsReadsOfTheBody())
                .toList();
        int turn = shift++;
        for (Around around : Around.values()) {
          Way way = able.get(turn % able.size());
          String method = (turn++ + shift / 4) % 2 == 0 ? "GET" : "POST";
          if (NEWEST_BOOT || turn % 3 == shift * 2 % 3) {
            cases.add(new Case(way, around, fault, method));
          }
        }
      }
      List<Case> own = cases.stream().filter(each -> transports.contains(each.way())).toList();
      assertThat(own).extracting(Case::way).containsAll(transports);
      assertThat(own).extracting(Case::around).contains(Around.values());
    }
    // -Dcases=REGEX runs a part of them.
    return cases.stream()
        .filter(each -> each.toString().matches(System.getProperty("cases", ".*")))
        .toList();
  }

  @ParameterizedTest
  @MethodSource("cases")
  void aSickNodeGoesAndComesBack(Case each) throws Exception {
    Iterator<String> well = keysOf("b");
    Iterator<String> sick = keysOf("a");
    Runnable peersAnswer =
        () ->
            IntStream.range(0, AT_ONCE)
                .forEach(
                    i ->
                        assertThat(outcome(each.way(), each.request(well.next(), Way.Limit.NONE)))
                            .isEqualTo("b"));
    peersAnswer.run();
    each.fault().strike(a);
    if (each.fault() == Fault.STREAMS) {
      streamsAreLoadAndEjectNobody(each, sick, peersAnswer);
      return;
    }
    for (int round = 0; round < 15 && states(each.service()).get(0).equals("active"); round++) {
      sendToTheSickNode(each, sick, peersAnswer);
    }
    assertThat(states(each.service())).containsExactly("ejected", "active", "active");
    String key = sick.next();
    assertThat(outcome(each.way(), each.request(key, Way.Limit.NONE))).isEqualTo(order(key).get(1));

    a.heal();
    eventually(() -> inFlight(each.service()) == 0);
    eventually(
        () -> {
          app.clock().advance(Duration.ofMinutes(1));
          boolean home = outcome(each.way(), each.request(sick.next(), Way.Limit.NONE)).equals("a");
          eventually(() -> inFlight(each.service()) == 0);
          return home && states(each.service()).get(0).equals("active");
        });
    assertThat(outcome(each.way(), each.request(key, Way.Limit.NONE))).isEqualTo("a");
    eventually(() -> inFlight(each.service()) == 0);
    assertThat(app.read(each.service(), "$.warnings")).isEmpty();
  }

  private List<Future<String>> start(Case each, Iterator<String> keys) {
    return Stream.generate(keys::next)
        .limit(AT_ONCE)
        .map(key -> callers.submit(() -> outcome(each.way(), each.request(key, each.limit()))))
        .toList();
  }

  private void sendToTheSickNode(Case each, Iterator<String> keys, Runnable peersAnswer)
      throws Exception {
    int waiting = a.waiting();
    List<Future<String>> calls = start(each, keys);
    if (each.fault() == Fault.HANGS_UNTIL_ABANDONED) {
      eventually(
          () -> a.waiting() - waiting + calls.stream().filter(Future::isDone).count() >= AT_ONCE);
      peersAnswer.run();
      app.clock().advance(Duration.ofSeconds(1));
      if (!each.around().breaks()) {
        calls.forEach(call -> call.cancel(true));
      }
    }
    eventually(() -> calls.stream().allMatch(Future::isDone));
    if (each.fault() != Fault.HANGS_UNTIL_ABANDONED || each.way().seesCancellation(each.around())) {
      eventually(() -> inFlight(each.service()) == 0);
    }
    peersAnswer.run();
  }

  private void streamsAreLoadAndEjectNobody(Case each, Iterator<String> keys, Runnable peersAnswer)
      throws Exception {
    List<Future<String>> streams = new ArrayList<>(start(each, keys));
    streams.addAll(start(each, keys));
    eventually(() -> a.waiting() == streams.size());
    for (int round = 0; round < 3; round++) {
      peersAnswer.run();
      app.clock().advance(Duration.ofMillis(400));
      eventually(() -> inFlight(each.service()) == streams.size());
    }
    a.heal();
    for (Future<String> stream : streams) {
      assertThat(stream.get()).isEqualTo("a");
    }
    eventually(() -> inFlight(each.service()) == 0);
    assertThat(states(each.service())).containsOnly("active");
  }

  List<Way> clients() {
    return List.copyOf(
        ways().stream()
            .collect(
                Collectors.toMap(Way::client, way -> way, (first, next) -> first, TreeMap::new))
            .values());
  }

  @ParameterizedTest
  @MethodSource("clients")
  void aResendMovesOnAfterAFailureAndStaysAfterAnyOtherAnswer(Way way) {
    String key = keysOf("a").next();
    Way.Sent request = new Way.Sent("GET", key, null, Around.OWN_RETRY, Way.Limit.NONE);
    a.answerBy(RawNode.status(500));
    nodes.stream()
        .filter(node -> node.id().equals(order(key).get(1)))
        .forEach(node -> node.answerBy(RawNode.status(500)));
    assertThat(outcome(way, request)).isEqualTo(order(key).get(2));
    assertThat(receivers(key)).containsExactly("a", "b", "c");

    for (int status : new int[] {401, 404, 429}) {
      a.answerBy(RawNode.status(status));
      assertThat(outcome(way, request)).startsWith("failed");
      assertThat(receivers(key)).as("after %d", status).containsExactly("a", "a", "a");
    }
    eventually(() -> inFlight("orders") == 0);
  }
}
