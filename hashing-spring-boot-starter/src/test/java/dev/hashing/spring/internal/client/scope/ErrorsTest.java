package dev.hashing.spring.internal.client.scope;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hashing.spring.internal.health.End;
import java.io.IOException;
import org.junit.jupiter.api.Test;

class ErrorsTest {
  /** Only a race with a stopping node gives this error, so no server can be made to cause it. */
  @Test
  void pooledConnectionsThatWereFoundClosedCarriedNoRequest() {
    assertThat(
            Errors.ofTransport(
                new IOException("Error while acquiring from SimpleDequePool@1f"), null))
        .isEqualTo(End.UNREACHABLE);
    assertThat(Errors.ofTransport(new IOException("Connection reset"), null)).isEqualTo(End.FAILED);
  }
}
