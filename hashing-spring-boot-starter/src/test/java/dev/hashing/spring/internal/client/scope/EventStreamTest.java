package dev.hashing.spring.internal.client.scope;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class EventStreamTest {
  /** N is a line feed, and R a carriage return. */
  @ParameterizedTest
  @CsvSource({
    "'', data:bNN, ''",
    "data:aNN, data:bNN, ''",
    "data:aRNRN, data:bRNRN, ''",
    "data:aRR, data:bRR, ''",
    "data:aNN:pingN, data:bNN, ''",
    ":pi, ngNdata:bNN, ngN",
    "data:a, NNdata:bNN, NN",
    "data:aN, data:bNNdata:c, data:bNN",
    "data:aN:pingN, id:1NNdata:c, id:1NN",
    "data:aR, Ndata:bRNRNdata:c, Ndata:bRNRN",
    "data:a, bc, bc"
  })
  void endsAtTheFirstGapBetweenEvents(String before, String after, String passed) {
    EventStream events = new EventStream(false);
    assertThat(take(events, before)).isEqualTo(before);
    assertThat(events.end()).isEqualTo(passed.isEmpty());
    assertThat(take(events, after)).isEqualTo(passed);
    assertThat(events.hasEnded()).isEqualTo(!passed.equals(after));
  }

  private static String take(EventStream events, String text) {
    String bytes = text.replace('N', '\n').replace('R', '\r');
    return text.substring(0, events.take(bytes.length(), bytes::charAt));
  }
}
