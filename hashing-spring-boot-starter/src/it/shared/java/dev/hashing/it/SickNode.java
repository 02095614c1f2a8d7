package dev.hashing.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.jayway.jsonpath.JsonPath;
import dev.hashing.fixtures.Backend;
import dev.hashing.fixtures.Http;
import dev.hashing.fixtures.TestClock;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.awaitility.core.ConditionFactory;

/**
 * One node of a service falls sick and recovers. The checks are of what comes of that, and not of
 * how soon.
 *
 * @param port the application's, which must expose the endpoint
 * @param name what the node calls itself in its answers
 */
public record SickNode(int port, TestClock clock, String service, String name, String address) {
  private static final int MOST_REQUESTS = 400;

  /** What is wrong with a node. */
  public enum Sickness {
    ANSWERS_503,
    REFUSES_CONNECTIONS;

    public void strike(Backend node) {
      if (this == ANSWERS_503) {
        node.answerWith(503);
      } else {
        node.crash();
      }
    }

    public void leave(Backend node) {
      node.answerWith(200);
      if (this == REFUSES_CONNECTIONS) {
        node.restart();
      }
    }
  }

  /** Returns the node that gave a good answer, and throws on any other. */
  public static String servedBy(HttpResponse<?> answer) {
    if (answer.statusCode() != 200) {
      throw new IllegalStateException("The answer was " + answer);
    }
    return Http.node(answer);
  }

  /**
   * Checks that the node is ejected, that others serve its keys, and that those come back. Returns
   * how many requests failed meanwhile.
   *
   * @param send makes a request for a key, and returns who served it or throws
   */
  public int assertShedAndTakenBack(UnaryOperator<String> send, Runnable strike, Runnable cure) {
    List<String> itsKeys = new ArrayList<>();
    for (int i = 0; i < MOST_REQUESTS && itsKeys.size() < 3; i++) {
      if (send.apply("regular" + i).equals(name)) {
        itsKeys.add("regular" + i);
      }
    }
    assertThat(itsKeys).hasSize(3);

    int failed = 0;
    strike.run();
    try {
      for (int sent = 0; sent < MOST_REQUESTS && !isEjected(); sent += 8) {
        failed +=
            failures(send, IntStream.range(sent, sent + 8).mapToObj(i -> "user" + i).toList());
        clock.advance(Duration.ofMillis(100));
      }
      soon().until(this::isEjected);
      assertThat(itsKeys).map(send::apply).doesNotContain(name);
    } finally {
      cure.run();
    }
    assertTakenBack(send, itsKeys);
    return failed;
  }

  /** Checks that the keys return to the node, which is well again, and that no call stays open. */
  public void assertTakenBack(UnaryOperator<String> send, List<String> itsKeys) {
    soon()
        .ignoreExceptionsInstanceOf(RuntimeException.class)
        .untilAsserted(
            () -> {
              clock.advance(Duration.ofMinutes(10));
              assertThat(itsKeys).map(send::apply).containsOnly(name);
              assertThat(read("[?(@.uri == 'http://" + address + "')].state"))
                  .containsExactly("active");
            });
    awaitNothingInFlight();
  }

  public boolean isEjected() {
    return read("[?(@.uri == 'http://" + address + "')].state").equals(List.of("ejected"));
  }

  public void awaitNothingInFlight() {
    soon().untilAsserted(() -> assertThat(read("[*].inFlight")).containsOnly(0));
  }

  private static int failures(UnaryOperator<String> send, List<String> keys) {
    int failed = 0;
    for (String key : keys) {
      try {
        String unused = send.apply(key);
      } catch (RuntimeException expected) {
        failed++;
      }
    }
    return failed;
  }

  /** Polls on the test's thread, whose thread-locals may hold the key. */
  private static ConditionFactory soon() {
    return await()
        .pollInSameThread()
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(10))
        .atMost(Duration.ofSeconds(30));
  }

  private List<Object> read(String path) {
    return JsonPath.read(Http.get(port, "/actuator/hashing/" + service).body(), "$.nodes" + path);
  }
}
