package dev.hashing.spring.worlds;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hashing.spring.internal.health.Call;
import dev.hashing.spring.internal.health.End;
import dev.hashing.spring.internal.health.Health;
import java.util.List;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@ExtendWith(QuietLog.class)
class SecondOpinionsTest {
  private final Desk desk = new Desk(5);
  private final int key = desk.keysOf(0)[0];
  private final int neighbour = desk.keysOf(0)[1];

  @BeforeEach
  void allIsWell() {
    desk.traffic();
  }

  private static int ownerFails(int node) {
    return node == 0 ? 503 : 200;
  }

  private List<Integer> calls(int count, IntUnaryOperator status) {
    return IntStream.range(0, count).mapToObj(i -> desk.call(key, status)).toList();
  }

  @Test
  void aPageThatFailsEverywhereAndThenOneThatWorksMoveNoOtherKey() {
    calls(5, node -> 503);
    assertThat(desk.call(key)).isNotZero();
    assertThat(desk.isOut(0)).isFalse();
    assertThat(desk.traffic()).isLessThanOrEqualTo(1);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 5})
  void aUserWhoCancelsFiveSearchesStays(int otherCallsMeanwhile) {
    for (int search = 0; search < 5; search++) {
      Balancer.Choice choice = desk.balancer.choose(key);
      int first = search * otherCallsMeanwhile;
      IntStream.range(first, first + otherCallsMeanwhile)
          .forEach(i -> desk.call(desk.keysOf((i + 1) % 5)[1]));
      desk.pass(120 - 5L * otherCallsMeanwhile);
      choice.call().end(End.ABANDONED);
    }
    assertThat(desk.call(key)).isZero();
    assertThat(desk.traffic()).isZero();
  }

  @Test
  void aKeyStaysAwayTwiceAsLongEachTimeThatItsOwnerFailsIt() {
    assertThat(calls(5, SecondOpinionsTest::ownerFails)).containsOnly(0);
    for (int seconds : new int[] {5, 10, 20}) {
      assertThat(desk.call(key)).isNotZero();
      desk.pass(seconds * 1000L - 100);
      assertThat(desk.call(key)).isNotZero();
      desk.pass(100);
      assertThat(desk.call(key, SecondOpinionsTest::ownerFails)).isZero();
    }
    assertThat(desk.isOut(0)).isFalse();
  }

  @Test
  void theTimeAwayDoublesThoughTheOwnerAnswersEveryOtherKey() {
    for (int i = 0; i < 5; i++) {
      assertThat(desk.call(key, SecondOpinionsTest::ownerFails)).isZero();
      desk.call(neighbour);
    }
    for (int seconds : new int[] {5, 10, 20}) {
      assertThat(desk.call(key)).isNotZero();
      desk.call(neighbour);
      desk.pass(seconds * 1000L - 100);
      assertThat(desk.call(key)).as("within %d s", seconds).isNotZero();
      desk.pass(100);
      assertThat(desk.call(key, SecondOpinionsTest::ownerFails)).isZero();
    }
  }

  @Test
  void aKeyThatComesBackBecauseItsNodeHasRecoveredStartsAfresh() {
    for (int round = 0; round < 5; round++) {
      desk.call(neighbour);
      assertThat(calls(5, SecondOpinionsTest::ownerFails)).containsOnly(0);
      assertThat(desk.call(key)).isNotZero();
    }
    desk.pass(5000);
    assertThat(desk.call(key)).isZero();
  }

  @Test
  void theEndOfAnOlderStreamDoesNotBreakARunOfFailures() {
    List<Balancer.Choice> streams =
        IntStream.range(0, 5).mapToObj(i -> desk.balancer.choose(key)).toList();
    streams.forEach(stream -> stream.call().headers(200));
    for (Balancer.Choice stream : streams) {
      assertThat(desk.call(key, SecondOpinionsTest::ownerFails)).isZero();
      stream.call().end(End.ANSWERED);
    }
    assertThat(desk.call(key)).isNotZero();
  }

  @Test
  void theOnlyOtherNodeMustFailAKeyTwiceBeforeItGoesHome() {
    desk.list(0, 2);
    assertThat(calls(9, node -> 503)).containsExactly(0, 0, 0, 0, 0, 1, 1, 0, 0);
  }

  @Test
  void aKeyThatIsSeldomUsedStillGetsItsSecondOpinion() {
    calls(5, SecondOpinionsTest::ownerFails);
    desk.pass(60_000);
    assertThat(desk.call(key)).isNotZero();
    assertThat(desk.call(key)).isZero();
  }

  @Test
  void a500MovesAKeyOnlyWhileItsNodeAnswersNoOther() {
    for (int i = 0; i < 20; i++) {
      assertThat(desk.call(key, node -> 500)).isZero();
      desk.call(neighbour);
    }
    assertThat(calls(5, node -> 500)).containsOnly(0);
    assertThat(desk.call(key)).isNotZero();
    desk.call(neighbour);
    assertThat(desk.call(key)).isZero();
  }

  @Test
  void aRequestWithNoKeyIsNoOtherKey() {
    for (int i = 0; i < 5; i++) {
      assertThat(desk.call(key, node -> 500)).isZero();
      Call file =
          desk.health.start("n0", desk.balancer.offer().membership(), Health.hash(null), false);
      file.headers(200);
      file.end(End.ANSWERED);
    }
    assertThat(desk.call(key)).isNotZero();
  }

  @Test
  void theLastOpinionComesFromOutsideTheZone() {
    Desk zoned = new Desk(9, "prefer.metadata=zone", "prefer.value=here");
    zoned.preferred = 4;
    zoned.list(0, 9);
    List<Integer> reached =
        IntStream.range(0, 20).mapToObj(i -> zoned.call(1, node -> node < 4 ? 503 : 200)).toList();
    assertThat(reached.subList(0, 6)).allMatch(node -> node < 4);
    assertThat(reached.subList(6, 20)).allMatch(node -> node >= 4);
  }

  @Test
  void aResetBringsAKeyHome() {
    calls(5, SecondOpinionsTest::ownerFails);
    assertThat(desk.call(key)).isNotZero();
    desk.health.reset();
    assertThat(desk.call(key)).isZero();
  }
}
