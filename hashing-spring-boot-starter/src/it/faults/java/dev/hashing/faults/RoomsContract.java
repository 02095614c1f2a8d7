package dev.hashing.faults;

import static dev.hashing.faults.Fleet.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hashing.Node;
import dev.hashing.Strategy;
import dev.hashing.fixtures.Http;
import dev.hashing.it.Front;
import dev.hashing.spring.internal.service.HashedServices;
import java.net.http.HttpRequest;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;

/** What either gateway does under {@code close-moved}. Four nodes are listed, and e may join. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class RoomsContract {
  static final String PATH = GatewayWay.path(Around.NOTHING, Way.Limit.NONE);

  /** With no charset, since Boot 3.5's Gateway MVC flushes only a stream of exactly this type. */
  static final String EVENTS = "text/event-stream";

  static final List<String> ROOMS = IntStream.range(0, 60).mapToObj(i -> "room-" + i).toList();

  /** A room that e takes when it joins. */
  static final String MOVING =
      ROOMS.stream().filter(room -> owner(room, 5).equals("e")).findFirst().orElseThrow();

  private static final String ORDERS = "hashing.services.orders.";

  final List<RoomNode> nodes = Stream.of("a", "b", "c", "d", "e").map(RoomNode::new).toList();
  Front app;
  private int pings;

  abstract Class<?> application();

  abstract Map<String, Object> properties();

  @BeforeAll
  void start() {
    Map<String, Object> all = new HashMap<>(properties());
    all.put(ORDERS + "key.header", "X-Key");
    all.put(ORDERS + "node-id", "instance-id");
    all.put(ORDERS + "close-moved", "30s");
    all.put("spring.cloud.loadbalancer.cache.enabled", false);
    all.put("management.endpoints.web.exposure.include", "hashing");
    all.put("logging.level.root", System.getProperty("log", "OFF"));
    app = new Front(application(), all, beans -> {});
  }

  @BeforeEach
  void listFour() {
    nodes.forEach(RoomNode::listen);
    list(4, Map.of());
    app.hashAfresh(changes(4, Map.of()));
  }

  @AfterEach
  void hangUp() {
    nodes.forEach(RoomNode::endAll);
    eventually(() -> inFlight() == 0);
    nodes.forEach(node -> node.closeCodes.clear());
  }

  @AfterAll
  void stop() {
    nodes.forEach(RoomNode::close);
    app.close();
  }

  static String owner(String room, int nodes) {
    return Strategy.rendezvous()
        .place(Stream.of("a", "b", "c", "d", "e").limit(nodes).map(Node::of).toList())
        .owner(room)
        .id();
  }

  /** Lists the first so many nodes, and gives the service these settings. */
  void list(int count, Map<String, Object> settings) {
    app.change(changes(count, settings));
  }

  private Map<String, Object> changes(int count, Map<String, Object> settings) {
    Map<String, Object> changes = new HashMap<>();
    settings.forEach((name, value) -> changes.put(ORDERS + name, value));
    for (int i = 0; i < count; i++) {
      String instance = "spring.cloud.discovery.client.simple.instances.orders[" + i + "].";
      changes.put(instance + "uri", "http://127.0.0.1:" + nodes.get(i).port);
      changes.put(instance + "instance-id", nodes.get(i).id);
    }
    return changes;
  }

  HttpRequest.Builder request(String transport, String type) {
    return Http.request(app.port(), PATH + "?limit=NONE&transport=" + transport, "X-Type", type);
  }

  RoomMember stream(String room) {
    return RoomMember.stream(room, request("jdk", EVENTS));
  }

  /** Lets the gateway notice a change, and then lets the whole of {@code close-moved} pass. */
  void letTheTimePass() {
    for (int seconds : new int[] {1, 30}) {
      app.clock().advance(Duration.ofSeconds(seconds));
      app.bean(HashedServices.class).find("orders").connections().tick();
    }
  }

  /** Returns those who still hear from their nodes. */
  List<RoomMember> stillOpen(List<RoomMember> members) {
    String ping = "data:ping " + pings++ + "\n\n";
    nodes.forEach(node -> node.say(ping));
    eventually(() -> members.stream().allMatch(m -> m.end() != null || m.heard().contains(ping)));
    return members.stream().filter(member -> member.heard().contains(ping)).toList();
  }

  int inFlight() {
    return app.<Integer>read("$.nodes[*].inFlight").stream().mapToInt(count -> count).sum();
  }

  /** Waits until the nodes and the gateway hold just so many connections. */
  void awaitOpen(int count) {
    eventually(() -> nodes.stream().mapToInt(RoomNode::connections).sum() == count);
    eventually(() -> inFlight() == count);
  }

  /** Sixty rooms have a member each, a fifth node joins, and then a second member of each does. */
  void noRoomIsSplitByAJoin(Function<String, RoomMember> join, String expectedEnd) {
    List<RoomMember> first = ROOMS.stream().map(join).toList();
    list(5, Map.of());
    List<RoomMember> members = new ArrayList<>(ROOMS.stream().map(join).toList());
    List<RoomMember> parted =
        first.stream().filter(member -> !member.node().equals(owner(member.room, 5))).toList();
    assertThat(parted).hasSizeGreaterThan(5);

    letTheTimePass();
    awaitOpen(2 * ROOMS.size() - parted.size());
    members.addAll(stillOpen(first));
    assertThat(parted).extracting(RoomMember::end).containsOnly(expectedEnd);
    parted.forEach(member -> members.add(join.apply(member.room)));

    letTheTimePass();
    assertThat(stillOpen(members))
        .hasSize(2 * ROOMS.size())
        .allMatch(member -> member.node().equals(owner(member.room, 5)));
    assertThat(app.<String>read("$.nodes[*].state")).containsOnly("active");
  }

  @Test
  void noRoomOfEventStreamsIsSplitByAJoin() {
    noRoomIsSplitByAJoin(this::stream, RoomMember.CLEANLY);
  }

  @Test
  void aDrainEndsAStreamThoughNoRequestComes() {
    RoomMember member = stream(MOVING);
    list(4, Map.of("nodes[0].id", member.node(), "nodes[0].weight", 0));
    eventually(
        () -> {
          app.clock().advance(Duration.ofSeconds(10));
          return member.end() != null;
        });
    assertThat(member.end()).isEqualTo(RoomMember.CLEANLY);
    awaitOpen(0);
  }

  @Test
  void anOwnersReturnEndsTheStreamsThatWentElsewhere() {
    RoomNode owner = nodes.get(owner(MOVING, 4).charAt(0) - 'a');
    owner.close();
    RoomMember member = stream(MOVING);
    eventually(() -> app.read("$.nodes[*].state").contains("ejected"));
    letTheTimePass();
    assertThat(stillOpen(List.of(member))).hasSize(1);

    owner.listen();
    eventually(
        () -> {
          app.clock().advance(Duration.ofSeconds(10));
          return member.end() != null;
        });
    assertThat(stream(MOVING).node()).isEqualTo(owner.id);
  }

  @Test
  void anEventThatIsUnderWayArrivesWhole() {
    RoomMember member = stream(MOVING);
    nodes.forEach(node -> node.say("id:7\ndata:ha"));
    eventually(() -> member.heard().endsWith("ha"));
    list(5, Map.of());
    letTheTimePass();
    nodes.forEach(node -> node.say("lf\n\ndata:the next"));

    eventually(() -> member.end() != null);
    assertThat(member.end()).isEqualTo(RoomMember.CLEANLY);
    assertThat(member.heard()).endsWith("id:7\ndata:half\n\n");
    awaitOpen(0);
  }

  @Test
  void aDownloadAPostsStreamAndAKeylessStreamStay() {
    List<RoomMember> others =
        List.of(
            RoomMember.stream(MOVING, request("jdk", "application/stream+json")),
            RoomMember.stream(
                MOVING, request("jdk", EVENTS).POST(HttpRequest.BodyPublishers.ofString("hi"))),
            stream(""));
    RoomMember moved = stream(MOVING);
    Map<String, Object> drains = new HashMap<>();
    for (int i = 0; i < 4; i++) {
      drains.put("nodes[" + i + "].id", nodes.get(i).id);
      drains.put("nodes[" + i + "].weight", 0);
    }
    list(5, drains);
    letTheTimePass();
    eventually(() -> moved.end() != null);
    assertThat(stillOpen(others)).isEqualTo(others);
  }

  @Test
  void aPinnedCallerStays() {
    list(4, Map.of("pin.cookie", "node"));
    List<RoomMember> pinned = List.of(stream(MOVING));
    list(5, Map.of("pin.cookie", "node"));
    letTheTimePass();
    assertThat(stillOpen(pinned)).isEqualTo(pinned);
  }
}
