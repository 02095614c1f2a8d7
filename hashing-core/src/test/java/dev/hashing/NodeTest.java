package dev.hashing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class NodeTest {

  @ParameterizedTest
  @ValueSource(doubles = {-1, -Double.MIN_VALUE, Double.NaN, Double.POSITIVE_INFINITY})
  void aBadWeightNamesTheNode(double weight) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Node.of("db-1", weight))
        .withMessageContaining("'db-1'");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", " ", "\t\n"})
  void anIdIsNotBlank(String id) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Node.of(id))
        .withMessageContaining("blank");
  }

  @Test
  void negativeZeroIsZero() {
    assertThat(Node.of("a", -0.0)).isEqualTo(Node.of("a", 0));
  }

  @Test
  void aBinaryIdIsSpeltInHexadecimal() {
    assertThat(Node.ofBytes(new byte[] {0, -1}, 2)).isEqualTo(Node.of("00ff", 2));
  }
}
