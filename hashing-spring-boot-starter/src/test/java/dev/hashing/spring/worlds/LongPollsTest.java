package dev.hashing.spring.worlds;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hashing.spring.internal.health.Call;
import dev.hashing.spring.internal.health.End;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Services whose answers are now quick, and now begin only after many seconds. */
@ExtendWith(QuietLog.class)
class LongPollsTest {
  private static final int SEEDS = 50;

  /** Users of three nodes who log in and then poll, one after another. */
  private static final class Chat {
    final Desk desk = new Desk(3);
    long sickFrom = Long.MAX_VALUE;
    boolean hangs;
    int failed;
    private final long pollMillis;

    Chat(long seed, int users, long pollMillis, int quickCallsPerSecond) {
      this.pollMillis = pollMillis;
      Random random = new Random(seed);
      int[] keys = random.ints(users).toArray();
      for (int key : keys) {
        desk.call(key);
        desk.time.after(3000 + random.nextInt(8000), () -> poll(key));
      }
      for (int i = 0; i < 120 * quickCallsPerSecond; i++) {
        int key = keys[random.nextInt(users)];
        desk.time.after(random.nextInt(120_000), () -> send(key, 5, () -> {}));
      }
    }

    private void poll(int key) {
      send(key, pollMillis, () -> poll(key));
    }

    private void send(int key, long millis, Runnable next) {
      Balancer.Choice choice = desk.balancer.choose(key);
      boolean sick = choice.node() == 0 && desk.time.millis() >= sickFrom;
      failed += sick ? 1 : 0;
      if (!sick || !hangs) {
        desk.time.after(
            sick ? 5 : millis,
            () -> {
              answer(choice.call(), sick ? 503 : 200);
              desk.time.after(sick ? 1000 : 1, next);
            });
      }
    }

    long ejections() {
      return IntStream.range(0, 3).mapToLong(desk.balancer::ejections).sum();
    }
  }

  private static void answer(Call call, int status) {
    call.headers(status);
    call.end(End.ANSWERED);
  }

  private static List<Chat> chats(int users, long pollMillis, int quickCallsPerSecond) {
    return IntStream.range(0, SEEDS)
        .mapToObj(seed -> new Chat(seed, users, pollMillis, quickCallsPerSecond))
        .toList();
  }

  @ParameterizedTest
  @CsvSource({"30, 8000", "30, 25000", "60, 25000"})
  void aWaveOfPollsEjectsNobody(int users, long pollMillis) {
    List<Chat> chats = chats(users, pollMillis, 1);
    chats.forEach(chat -> chat.desk.pass(120_000));
    assertThat(chats).extracting(Chat::ejections).containsOnly(0L);
  }

  @ParameterizedTest
  @CsvSource({"60, 12000, 1", "30, 8000, 1", "30, 8000, 0"})
  void aNodeThatRefusesNewPollsFailsFewOfThem(int users, long pollMillis, int quickCalls) {
    List<Chat> chats = chats(users, pollMillis, quickCalls);
    for (Chat chat : chats) {
      chat.sickFrom = 20_000;
      chat.desk.pass(55_000);
    }
    // Round robin fails one call for every two that it gets answered.
    long roundRobin = users * 35_000L / pollMillis / 2 + 35L * quickCalls / 3;
    List<Integer> failed = chats.stream().map(chat -> chat.failed).sorted().toList();
    assertThat(failed.get(SEEDS / 2)).isLessThan((int) roundRobin);
  }

  @Test
  void aHangAmongPollsIsFoundThoughNoCallIsGivenUp() {
    for (Chat chat : chats(60, 8000, 1)) {
      chat.sickFrom = 30_000;
      chat.hangs = true;
      chat.desk.pass(120_000);
      assertThat(chat.desk.isOut(0)).isTrue();
    }
  }

  @Test
  void aTrialThatIsAnsweredWellPassesHoweverLongItTook() {
    Desk desk = new Desk(3);
    desk.traffic();
    desk.eject(0);
    desk.pass(desk.timeLeft(0));
    Balancer.Choice trial = desk.balancer.choose(desk.keysOf(0)[50]);
    assertThat(trial.node()).isZero();
    for (int second = 0; second < 8; second++) {
      desk.call(desk.keysOf(1)[second]);
      desk.pass(1000);
    }
    answer(trial.call(), 200);
    assertThat(desk.isOut(0)).isFalse();
  }

  @Test
  void aKeyWhoseOwnPollsAreAnsweredStays() {
    Desk desk = new Desk(3);
    desk.traffic();
    for (int poll = 0; poll < 10; poll++) {
      Balancer.Choice choice = desk.balancer.choose(desk.keysOf(0)[0]);
      assertThat(choice.node()).isZero();
      for (int second = 0; second < 8; second++) {
        desk.call(desk.keysOf(1)[second]);
        desk.pass(1000);
      }
      answer(choice.call(), 200);
    }
  }

  @Test
  void failuresOnOneNodeAreNoOutageThoughItsPeersHaveYetToAnswer() {
    Desk desk = new Desk(3);
    desk.traffic();
    int[] keys = desk.keysOf(0);
    for (int round = 0; round < 5; round++) {
      IntStream.range(0, 3).forEach(i -> desk.call(keys[i], node -> 503));
    }
    assertThat(desk.call(keys[0])).isNotZero();
  }
}
