package dev.hashing.benchmarks.proxy;

import dev.hashing.benchmarks.proxy.Backend.Health;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/**
 * One row of the comparison with HAProxy.
 *
 * @param counted what its script returns; less is better
 * @param nodes how many there are
 * @param settings what both proxies get beside their usual ones
 */
record Fault(
    String id,
    String description,
    String counted,
    Script script,
    int nodes,
    List<Setting> settings) {

  /** A setting that only some rows have. */
  enum Setting {
    /** A load bound of 1.25. */
    BOUND,
    /** One second for a call. */
    CALL_LIMIT,
    /** One second for each read. */
    READ_LIMIT,
    /** Two minutes for a new node to reach its share. */
    WARM_UP,
    /** A call is slow at five times the usual. */
    SLOW_FACTOR,
    /** The nodes of one zone serve, and the others only when those cannot. */
    ZONE,
    /** A cookie keeps each caller on its node. */
    SESSIONS,
    /** The WebSockets of one key are kept together. */
    ROOMS
  }

  /** Causes the fault, and counts the harm. */
  interface Script {
    int run(Trial trial) throws IOException;
  }

  private static final String BAD = "failed or slow, of 1,200";
  private static final String SESSIONS_LOST = "sessions that lose their node, of 300";

  static final List<Fault> ALL =
      List.of(
          of("dead-node", "a node dies", BAD, Fault::deadNode),
          of("errors", "a node answers 500 to everything", BAD, sick(Health.ALWAYS_500)),
          of("flaky", "a node answers 503 one time in four", BAD, sick(Health.ONE_503_IN_FOUR)),
          of(
              "hang",
              "a node hangs; calls are limited to 1 s",
              BAD,
              sick(Health.HANGS),
              Setting.CALL_LIMIT),
          of(
              "hang-slow-factor",
              "a node hangs; the same limit, and `slow-factor: 5`",
              BAD,
              sick(Health.HANGS),
              Setting.CALL_LIMIT,
              Setting.SLOW_FACTOR),
          of(
              "slow",
              "a node takes 400 ms; load bound 1.25",
              BAD,
              sick(Health.TAKES_400_MS),
              Setting.BOUND),
          of(
              "slow-slow-factor",
              "a node takes 400 ms; the same bound, and `slow-factor: 5`",
              BAD,
              sick(Health.TAKES_400_MS),
              Setting.BOUND,
              Setting.SLOW_FACTOR),
          of("cut-body", "a node sends 200, then cuts the body", BAD, sick(Health.CUTS_THE_BODY)),
          of(
              "stalled-body",
              "a node sends 200, then stalls; reads are limited to 1 s",
              BAD,
              sick(Health.STALLS_IN_THE_BODY),
              Setting.READ_LIMIT),
          of(
              "bad-key",
              "one more key, at 200 a second, gets 503 from every node",
              "other keys' requests failed or slow, of 1,200",
              Fault::badKey),
          of("outage", "every node answers 503 for 2 s, or 200 requests", BAD, Fault::outage),
          of(
              "uploads",
              "40 callers hang up during an upload",
              "failed or slow afterwards, of 400",
              Fault::abandonedUploads),
          of(
              "websockets",
              "WebSockets, one after another, whose owner is dead",
              "failed, of 30",
              Fault::webSockets),
          of(
              "streams",
              "40 event streams on one key; load bound 1.25",
              "most streams on one node",
              Fault::streams,
              Setting.BOUND),
          of(
              "rolling-deploy",
              "four nodes are replaced, 2 s apart; 120 s of warm-up",
              "most keys on one node, of 400",
              Fault::rollingDeploy,
              Setting.WARM_UP),
          of("restarts", "two nodes restart in turn, each down for 3 s", BAD, Fault::restarts)
              .on(2),
          of(
                  "errors-in-turn",
                  "two nodes answer 503 in turn, each for 3 s",
                  BAD,
                  Fault::errorsInTurn)
              .on(2),
          of(
                  "sick-zone",
                  "the three preferred nodes of nine answer 503",
                  "failed or slow, of 450",
                  Fault::sickZone,
                  Setting.ZONE)
              .on(9),
          of(
                  "hot-key",
                  "ten nodes serve 25 a second each, at 60% load; one key adds 20 a second",
                  "other requests failed or slow, of 4,500",
                  Fault::hotKey)
              .on(10),
          of(
              "hang-among-slow",
              "nodes take 400 ms, and one hangs; calls are limited to 1 s",
              "failed, of 1,200",
              Fault::hangAmongSlowNodes,
              Setting.CALL_LIMIT),
          of(
              "refused-posts",
              "a node refuses connections",
              "POSTs that failed or arrived twice, of 400",
              FleetChanges::refusedPosts),
          of(
              "rolling-restart",
              "five nodes restart in turn, each down for 1.5 s",
              "POSTs that failed or arrived twice, of 2,200",
              FleetChanges::rollingRestart),
          of(
              "return",
              "a node that was down has been back for 3 s",
              "keys not at home, of 300",
              FleetChanges::keysAfterAReturn),
          of(
                  "sessions-join",
                  "sessions; four nodes become five",
                  SESSIONS_LOST,
                  FleetChanges::sessionsAfterAJoin,
                  Setting.SESSIONS)
              .on(4),
          of(
              "sessions-drain",
              "sessions; a node gets weight 0",
              SESSIONS_LOST,
              FleetChanges::sessionsAfterADrain,
              Setting.SESSIONS),
          of(
              "sessions-return",
              "sessions; a failed node returns",
              SESSIONS_LOST,
              FleetChanges::sessionsAfterAReturn,
              Setting.SESSIONS),
          of(
                  "rooms",
                  "WebSockets by room; four nodes become five, and more members join",
                  "rooms that are split, of 60",
                  FleetChanges::splitRooms,
                  Setting.ROOMS)
              .on(4));

  private static Fault of(
      String id, String description, String counted, Script script, Setting... settings) {
    return new Fault(id, description, counted, script, 5, List.of(settings));
  }

  private Fault on(int fleet) {
    return new Fault(id, description, counted, script, fleet, settings);
  }

  int inflict(Trial trial) throws IOException {
    return script.run(trial);
  }

  private static Script sick(Health health) {
    return trial -> {
      trial.victim().set(health);
      return trial.traffic();
    };
  }

  private static int deadNode(Trial trial) {
    trial.victim().close();
    return trial.traffic();
  }

  private static int badKey(Trial trial) {
    return trial.trafficBeside(
        trial.send(Stream.generate(() -> Backend.BAD_KEY), 200, Trial.TRAFFIC).then());
  }

  private static int outage(Trial trial) {
    trial.nodes().forEach(node -> node.set(Health.ALWAYS_503));
    return trial.trafficBeside(
        Mono.delay(Duration.ofSeconds(2))
            .doOnNext(over -> trial.nodes().forEach(node -> node.set(Health.WELL))));
  }

  private static int restarts(Trial trial) {
    return inTurn(trial, Backend::close, Backend::restart);
  }

  private static int errorsInTurn(Trial trial) {
    return inTurn(trial, node -> node.set(Health.ALWAYS_503), node -> node.set(Health.WELL));
  }

  /** Each node is sick for three seconds, and both are well for two seconds before that. */
  private static int inTurn(Trial trial, Consumer<Backend> fail, Consumer<Backend> recover) {
    Runnable story =
        () -> {
          for (Backend node : trial.victims(2)) {
            Server.pause(Duration.ofSeconds(2));
            fail.accept(node);
            Server.pause(Duration.ofSeconds(3));
            recover.accept(node);
          }
        };
    return trial.trafficBeside(Mono.fromRunnable(story).subscribeOn(Schedulers.boundedElastic()));
  }

  private static int sickZone(Trial trial) {
    trial.victims(Zones.LOCAL.size()).forEach(node -> node.set(Health.ALWAYS_503));
    return Trial.bad(trial.traffic(15, Duration.ofSeconds(30), Mono.empty()));
  }

  private static int hotKey(Trial trial) {
    String hot = trial.keysOf(trial.victim()).get(0);
    Duration time = Duration.ofSeconds(30);
    trial.nodes().forEach(node -> node.set(Health.SERVES_25_A_SECOND));
    int bad =
        Trial.bad(
            trial.traffic(150, time, trial.send(Stream.generate(() -> hot), 20, time).then()));
    trial.nodes().forEach(node -> node.set(Health.WELL));
    return bad;
  }

  private static int hangAmongSlowNodes(Trial trial) {
    trial.nodes().forEach(node -> node.set(Health.WORKS_400_MS));
    List<Caller.Answer> unused = trial.traffic(100, Duration.ofSeconds(4), Mono.empty());
    trial.victim().set(Health.HANGS);
    List<Caller.Answer> answers = trial.traffic(100, Trial.TRAFFIC, Mono.empty());
    trial.nodes().forEach(node -> node.set(Health.WELL));
    return (int) answers.stream().filter(answer -> !answer.whole()).count();
  }

  private static int abandonedUploads(Trial trial) throws IOException {
    for (String key : Trial.KEYS.subList(0, 40)) {
      trial.caller().abandonUpload(key);
    }
    return Trial.bad(trial.sweep(Trial.KEYS));
  }

  private static int webSockets(Trial trial) {
    Backend owner = trial.victim();
    String key = trial.keysOf(owner).get(0);
    if (!trial.caller().webSocket(key)) {
      throw new IllegalStateException("A WebSocket failed before the fault");
    }
    owner.close();
    int failed = 0;
    for (int i = 0; i < 30; i++) {
      Server.pause(Duration.ofMillis(10));
      failed += trial.caller().webSocket(key) ? 0 : 1;
    }
    return failed;
  }

  private static int streams(Trial trial) {
    List<String> reached =
        Stream.generate(() -> trial.caller().openStream("hot")).limit(40).toList();
    trial.caller().closeStreams();
    Server.pause(Duration.ofSeconds(1)); // A proxy may notice only when it writes the next event.
    return mostOnOneNode(reached);
  }

  private static int rollingDeploy(Trial trial) throws IOException {
    for (int node = 0; node < 4; node++) {
      trial.replace(node);
      // A client learns of a change only through a request.
      for (int step = 0; step < 10; step++) {
        Server.pause(Duration.ofMillis(200));
        trial.sweep(Trial.KEYS.subList(step, step + 1));
      }
    }
    List<@Nullable String> reached = new ArrayList<>();
    trial.sweep(Trial.KEYS).forEach(answer -> reached.add(answer.node()));
    return mostOnOneNode(reached);
  }

  private static int mostOnOneNode(List<?> reached) {
    return reached.stream()
        .mapToInt(node -> Collections.frequency(reached, node))
        .max()
        .orElseThrow();
  }
}
