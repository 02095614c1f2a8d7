package dev.hashing.faults;

import static dev.hashing.faults.Fleet.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class ReactiveRoomsTest extends RoomsContract {
  @Override
  Class<?> application() {
    return ReactiveApplication.class;
  }

  @Override
  Map<String, Object> properties() {
    return Map.of("server.netty.max-keep-alive-requests", 1);
  }

  @Override
  RoomMember stream(String room) {
    return RoomMember.stream(room, request("reactor", EVENTS + ";charset=UTF-8"));
  }

  private RoomMember socket(String room) {
    return RoomMember.socket(room, app.port(), PATH);
  }

  private List<Integer> closeCodes() {
    return nodes.stream().flatMap(node -> node.closeCodes.stream()).toList();
  }

  @Test
  void noRoomOfWebSocketsIsSplitByAJoin() {
    noRoomIsSplitByAJoin(this::socket, "with 1012");
    eventually(() -> !closeCodes().isEmpty());
    assertThat(closeCodes()).containsOnly(1001);
  }
}
