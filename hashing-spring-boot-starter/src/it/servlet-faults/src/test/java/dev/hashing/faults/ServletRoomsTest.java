package dev.hashing.faults;

import static dev.hashing.faults.Fleet.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ServletRoomsTest extends RoomsContract {
  @Override
  Class<?> application() {
    return ServletApplication.class;
  }

  @Override
  Map<String, Object> properties() {
    return Map.of(
        "spring.main.web-application-type",
        "servlet",
        "spring.cloud.loadbalancer.retry.enabled",
        true);
  }

  @ParameterizedTest
  @ValueSource(strings = {"jdk", "http-components", "jetty"})
  void aQuietStreamEndsAtOnceAndItsNodeIsLetGo(String transport) {
    RoomMember member = RoomMember.stream(MOVING, request(transport, EVENTS));
    list(5, Map.of());
    letTheTimePass();
    assertThat(app.warnings()).noneMatch(warning -> warning.contains("close-moved"));
    eventually(() -> member.end() != null);
    assertThat(member.end()).isEqualTo(RoomMember.CLEANLY);
    // Jetty's client drops a connection only when it next hears from it.
    if (transport.equals("jetty")) {
      nodes.forEach(node -> node.say(":ping\n"));
    }
    awaitOpen(0);
  }

  @Test
  void aTransportThatCannotBeInterruptedIsLeftAloneWithAWarning() {
    List<RoomMember> members = List.of(RoomMember.stream(MOVING, request("simple", EVENTS)));
    list(5, Map.of());
    letTheTimePass();
    assertThat(stillOpen(members)).isEqualTo(members);
    assertThat(app.warnings()).anyMatch(warning -> warning.contains("cannot end event streams"));
  }
}
