package dev.hashing.sample;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.boot.test.web.server.LocalServerPort;
import org.springframework.http.client.SimpleClientHttpRequestFactory;
import org.springframework.test.annotation.DirtiesContext;
import org.springframework.web.client.RestClient;
import tools.jackson.databind.JsonNode;

@SpringBootTest(
    webEnvironment = SpringBootTest.WebEnvironment.RANDOM_PORT,
    properties = {
      "hashing.services.profiles.ejection.time=1s",
      "hashing.services.profiles.ejection.max-time=1s"
    })
@DirtiesContext(classMode = DirtiesContext.ClassMode.AFTER_EACH_TEST_METHOD)
@ExtendWith(OutputCaptureExtension.class)
class SampleTest {

  private static final List<String> USERS =
      IntStream.range(0, 1000).mapToObj(i -> "user-" + i).toList();

  private final RestClient sample;

  SampleTest(@LocalServerPort int port) {
    sample =
        RestClient.builder()
            .baseUrl("http://127.0.0.1:" + port)
            .requestFactory(new SimpleClientHttpRequestFactory())
            .build();
  }

  private JsonNode get(String path, Object... values) {
    return sample.get().uri(path, values).retrieve().body(JsonNode.class);
  }

  private JsonNode post(String path) {
    return sample.post().uri(path).retrieve().body(JsonNode.class);
  }

  private String node(String user) {
    return get("/users/{id}", user).get("node").asString();
  }

  private Map<String, String> nodes() {
    return USERS.stream().collect(Collectors.toMap(user -> user, this::node));
  }

  @Test
  void everyKeyReachesTheNodeThatTheEndpointNamesTwice() {
    Map<String, String> named =
        USERS.stream()
            .collect(
                Collectors.toMap(
                    user -> user,
                    user ->
                        get("/actuator/hashing/profiles?key={key}", user)
                            .at("/lookup/owner")
                            .asString()));
    for (boolean cached : new boolean[] {false, true}) {
      for (String user : USERS) {
        assertThat(get("/users/{id}", user))
            .hasToString(
                "{\"user\":\"%s\",\"node\":\"%s\",\"cacheHit\":%s}"
                    .formatted(user, named.get(user), cached));
      }
    }
    // Weights 1, 1, 1 and 2, to within three standard deviations.
    assertThat(Collections.frequency(named.values(), "node-d")).isCloseTo(400, within(47));
    for (String light : List.of("node-a", "node-b", "node-c")) {
      assertThat(Collections.frequency(named.values(), light)).isCloseTo(200, within(38));
    }
  }

  @Test
  void removingANodeMovesItsKeysAndNoOthers() {
    Map<String, String> before = nodes();
    post("/demo/nodes/node-b/remove");
    Map<String, String> after = nodes();

    assertThat(before).containsValue("node-b");
    assertThat(get("/actuator/hashing/profiles").get("nodes").findValuesAsString("id"))
        .containsExactly("node-a", "node-c", "node-d");
    assertThat(USERS)
        .allMatch(
            user -> before.get(user).equals(after.get(user)) != before.get(user).equals("node-b"));
  }

  @Test
  void aCrashFailsNoRequestAndARestartBringsTheKeysBack() {
    Map<String, String> before = nodes();
    post("/demo/nodes/node-c/crash");
    Map<String, String> during = nodes();

    assertThat(USERS)
        .allMatch(
            user -> before.get(user).equals(during.get(user)) != before.get(user).equals("node-c"));
    // The dial that takes it out runs in the background.
    await()
        .atMost(Duration.ofSeconds(60))
        .until(
            () -> get("/actuator/hashing/profiles").at("/nodes/2/state").asString(),
            "ejected"::equals);
    post("/demo/nodes/node-c/restart");
    String moved =
        USERS.stream().filter(user -> before.get(user).equals("node-c")).findFirst().orElseThrow();
    await().atMost(Duration.ofSeconds(60)).until(() -> node(moved).equals("node-c"));
    assertThat(nodes()).isEqualTo(before);
  }

  @Test
  void theLogGivesTheAddressOfThePage(CapturedOutput log, @LocalServerPort int port) {
    assertThat(log).contains("Open http://127.0.0.1:" + port);
    assertThat(sample.get().uri("/").retrieve().body(String.class)).contains("hashing, live");
  }

  @Test
  void theControlsRefuseWhatWouldBreakTheSample() {
    Map.of(
            "/demo/nodes/nobody/crash", "no node 'nobody'",
            "/demo/nodes?id=node-a", "already",
            "/demo/nodes?id=a/b", "no slash",
            "/demo/nodes/node-a/reweight?weight=-1", "from 0 to 100",
            "/demo/nodes/node-a/reweight?weight=NaN", "from 0 to 100",
            "/demo/nodes/node-a/condition?name=ill", "one of [well, failing, flaky, hanging, slow]",
            "/demo/strategy?name=random", "one of")
        .forEach((path, cause) -> assertThatThrownBy(() -> post(path)).hasMessageContaining(cause));
  }
}
