package dev.hashing.spring;

import static dev.hashing.spring.Texts.assertLinear;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hashing.spring.internal.actuate.HashingEndpoint;
import dev.hashing.spring.internal.service.ServiceDirectory;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Whatever the endpoint is asked gives an answer or names the parameter at fault, promptly. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class AnyQueryTest {

  private final App app = new App(Registry.of("a", "b"), App.ORDERS);
  private final HashingEndpoint endpoint = new HashingEndpoint(app.bean(ServiceDirectory.class));

  @AfterAll
  void close() {
    app.close();
  }

  /** Returns whether the query is answered, and fails if it is refused with no clear reason. */
  private static boolean isAnswered(String parameter, Supplier<Object> query) {
    try {
      return query.get() != null;
    } catch (RuntimeException e) {
      assertThat(e).matches(any -> e.getClass().getSimpleName().equals("BadParameterException"));
      assertThat(e.getMessage()).containsPattern("^(" + parameter + ")");
      return false;
    }
  }

  private boolean previews(String weights) {
    return isAnswered("preview", () -> endpoint.service("orders", null, null, weights, null));
  }

  @ParameterizedTest
  @ValueSource(strings = {"address", "instance-id"})
  void anyPreviewIsAnsweredOrRefused(String nodeId) {
    app.refresh(App.ORDERS.replace("instance-id", nodeId));
    Texts ids = new Texts(1, "a", "b", ":", ":80", "[", "]", "::1", "@", "%", "http://", ",", "=");
    Texts weights = new Texts(2, "0", "1", "9", ".", "e308", "e-323", "-", "NaN", ",a=1", ",c=");
    List<Boolean> answered = new ArrayList<>();
    for (int i = 0; i < 2000; i++) {
      answered.add(previews(ids.next(4) + "=" + weights.next(3)));
    }
    assertThat(answered).contains(true, false);
  }

  @Test
  void anyLookupIsAnsweredOrRefused() {
    Texts texts = new Texts(3, "1", "0", "99999", "-", "%", "%00", "a");
    List<Boolean> answered = new ArrayList<>();
    for (int i = 0; i < 1000; i++) {
      answered.add(
          isAnswered(
              "key|count",
              () -> endpoint.service("orders", texts.next(3), texts.next(2), null, null)));
    }
    assertThat(answered).contains(true, false);
  }

  @Test
  void hugePreviewsTakeLinearTime() {
    app.refresh(App.ORDERS.replace("instance-id", "address"));
    assertLinear(this::previews, "a=", List.of("1", "0", ".", " ", "=", ",", "1e"), "x");
    assertLinear(this::previews, "a=1", List.of("0"), "");
    assertLinear(this::previews, "a", List.of("a", ":", ":1", "a://", "[", "1:"), ":80=1");
    assertLinear(
        name -> isAnswered("preview", () -> endpoint.service("orders", null, null, null, name)),
        "",
        List.of("ring", "-"),
        "");
  }
}
