package dev.hashing.spring.worlds;

import dev.hashing.spring.internal.health.Call;
import dev.hashing.spring.internal.health.End;
import dev.hashing.spring.worlds.Fleet.Answer;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** One world's requests through one way of balancing. None is retried. */
final class Play {
  enum Mode {
    ROUND_ROBIN,
    EJECTION_OFF,
    HASHING
  }

  /**
   * What came of a request.
   *
   * @param millis how long its caller waited
   * @param failed false if it was answered in time, or would have been had its caller waited
   */
  record Result(Request request, int node, Answer answer, long millis, boolean failed) {}

  final List<Result> results = new ArrayList<>();
  final Timeline time = new Timeline();

  /** Null under round robin. */
  final Balancer balancer;

  private final World world;
  private final Fleet fleet;
  private final boolean slowFails;
  private int[] turns;
  private long lastEnd;

  Play(World world, Mode mode) {
    this.world = world;
    fleet = new Fleet(world);
    slowFails = world.has("ejection.slow-factor");
    List<String> settings = new ArrayList<>(world.settings);
    if (world.preferred > 0) {
      settings.addAll(List.of("prefer.metadata=zone", "prefer.value=here"));
    }
    if (mode == Mode.EJECTION_OFF) {
      settings.removeIf(setting -> setting.startsWith("ejection."));
      settings.add("ejection.enabled=false");
    }
    balancer =
        mode == Mode.ROUND_ROBIN
            ? null
            : new Balancer(settings, time, node -> fleet.accepts(node, time.millis()));
    list();
    for (long at : fleet.changes()) {
      time.after(at, this::list);
    }
  }

  static Play of(World world, Mode mode) {
    return new Play(world, mode).run(Request.allOf(world));
  }

  private void list() {
    List<Integer> nodes = fleet.listed(time.millis());
    if (balancer != null) {
      balancer.list(nodes, world::weight, fleet::isPreferred);
    } else {
      turns =
          IntStream.rangeClosed(1, 2)
              .flatMap(
                  round -> nodes.stream().mapToInt(n -> n).filter(n -> world.weight(n) >= round))
              .toArray();
    }
  }

  Play run(List<Request> requests) {
    requests.forEach(request -> results.add(send(request)));
    return this;
  }

  Result send(Request request) {
    time.advanceTo(request.at());
    Balancer.Choice choice = balancer == null ? null : balancer.choose(request.key());
    int node = choice == null ? turns[results.size() % turns.length] : choice.node();
    Answer answer = fleet.answer(node, request);
    long waited = Math.min(answer.millis(), Math.min(world.limit, request.patience()));
    long body = answer.status() == 200 ? request.body() : 0;
    lastEnd = Math.max(lastEnd, request.at() + waited + body);
    if (choice != null) {
      time.after(waited, () -> report(choice.call(), answer, waited, body));
    }
    boolean slow =
        slowFails && answer.sickness() != null && answer.sickness().kind() == Event.Kind.SLOWNESS;
    boolean failed = answer.status() != 200 || answer.millis() > world.limit || slow;
    return new Result(request, node, answer, waited, failed);
  }

  private void report(Call call, Answer answer, long waited, long body) {
    if (waited < answer.millis()) {
      call.end(End.ABANDONED);
    } else if (answer.status() == Fleet.REFUSED) {
      call.end(End.UNREACHABLE);
    } else if (answer.status() == Fleet.RESET) {
      call.end(End.FAILED);
    } else {
      call.headers(answer.status());
      if (body == 0) {
        call.end(End.ANSWERED);
      } else {
        time.after(body, () -> call.end(End.ANSWERED));
      }
    }
  }

  /** Returns when the last call so far ends. */
  long lastEnd() {
    return lastEnd;
  }

  long failed() {
    return results.stream().filter(Result::failed).count();
  }

  /** Returns the nodes that have ever been out. */
  List<Integer> ejected() {
    return IntStream.range(0, world.allNodes())
        .filter(node -> balancer.ejections(node) > 0)
        .boxed()
        .toList();
  }
}
