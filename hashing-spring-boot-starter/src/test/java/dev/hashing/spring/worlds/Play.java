package dev.hashing.spring.worlds;

import dev.hashing.spring.internal.health.Call;
import dev.hashing.spring.internal.health.End;
import dev.hashing.spring.internal.routing.Trail;
import dev.hashing.spring.worlds.Fleet.Answer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * One world's requests through one way of balancing. None is retried. Each key is one caller, who
 * keeps the pin that it is given. Round robin pins nobody, but it redispatches wherever the others
 * do.
 */
final class Play {
  enum Mode {
    ROUND_ROBIN,
    EJECTION_OFF,
    HASHING
  }

  /**
   * What came of a request.
   *
   * @param node the last that it was sent to
   * @param millis how long its caller waited
   * @param failed false if it was answered in time, or would have been had its caller waited
   */
  record Result(Request request, int node, Answer answer, long millis, boolean failed) {}

  /** A request is sent to this many nodes at most. */
  private static final int MOST_NODES = 3;

  final List<Result> results = new ArrayList<>();
  final Timeline time = new Timeline();

  /** Null under round robin. */
  final Balancer balancer;

  /** The requests that would have gone on, though they had reached a node or were not to. */
  int resent;

  /** The requests that met a refusal, in a world that redispatches. */
  int refused;

  /** Those of them that gave up early, went on too long, or went to one node twice. */
  int misdirected;

  /** The attempts that left a pin's node while it was listed, not barred and not yet tried. */
  int strayed;

  private final World world;
  private final Fleet fleet;
  private final boolean slowFails;
  private final boolean redispatches;
  private final boolean pinning;
  private final Map<Integer, Integer> pins = new HashMap<>();
  private int[] turns;
  private int turn;
  private int listed;
  private long lastEnd;

  Play(World world, Mode mode) {
    this.world = world;
    fleet = new Fleet(world);
    slowFails = world.has("ejection.slow-factor");
    List<String> settings = new ArrayList<>(world.settings);
    redispatches = world.has("redispatch=safe");
    pinning = mode != Mode.ROUND_ROBIN && world.has("pin.");
    if (!world.has("redispatch")) {
      // A redispatch would hide how soon a dead node is found, so a world has to ask for it.
      settings.add("redispatch=never");
    }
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
    listed = nodes.size();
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
    return send(request, pinning);
  }

  /** Sends it as a new caller would, and leaves the key's pin as it is. */
  Result sendUnpinned(Request request) {
    return send(request, false);
  }

  private Result send(Request request, boolean keepsCookies) {
    time.advanceTo(request.at());
    Integer pin = keepsCookies ? pinOf(request.key()) : null;
    Trail trail = balancer == null ? null : new Trail();
    List<Integer> tried = new ArrayList<>(1);
    int node;
    Answer answer;
    do {
      node = trail == null ? nextInTurn(tried) : choose(request.key(), pin, trail, tried);
      tried.add(node);
      answer = fleet.answer(node, request);
    } while (redispatches && answer.status() == Fleet.REFUSED && goesOn(trail, tried));
    if (redispatches && (tried.size() > 1 || answer.status() == Fleet.REFUSED)) {
      noteRefusal(tried, answer);
    }
    return finish(request, node, answer, trail, keepsCookies, pin);
  }

  private Integer pinOf(int key) {
    Integer pin = pins.get(key);
    return pin != null && fleet.isListed(pin, time.millis()) ? pin : null;
  }

  private int nextInTurn(List<Integer> tried) {
    int node = turns[turn++ % turns.length];
    return tried.contains(node) ? nextInTurn(tried) : node;
  }

  private int choose(int key, Integer pin, Trail trail, List<Integer> tried) {
    int node = balancer.choose(key, pin, trail).node();
    if (pin != null && node != pin && !tried.contains(pin) && !balancer.isBarred(pin)) {
      strayed++;
    }
    return node;
  }

  /** Ends a refused attempt at once, and returns whether another follows. */
  private boolean goesOn(Trail trail, List<Integer> tried) {
    if (trail == null) {
      return tried.size() < Math.min(MOST_NODES, listed);
    }
    trail.end(End.UNREACHABLE);
    return trail.redispatch(() -> true);
  }

  private void noteRefusal(List<Integer> tried, Answer last) {
    int most = Math.min(MOST_NODES, listed);
    boolean enough = last.status() == Fleet.REFUSED ? tried.size() == most : tried.size() <= most;
    refused++;
    misdirected += enough && tried.stream().distinct().count() == tried.size() ? 0 : 1;
  }

  private Result finish(
      Request request, int node, Answer answer, Trail trail, boolean keepsCookies, Integer pin) {
    long waited = Math.min(answer.millis(), Math.min(world.limit, request.patience()));
    long body = answer.status() == 200 ? request.body() : 0;
    lastEnd = Math.max(lastEnd, request.at() + waited + body);
    if (trail != null) {
      time.after(
          waited,
          () -> {
            report(trail.call(), answer, waited, body);
            resent += trail.redispatch(() -> true) ? 1 : 0;
            // As in a gateway, a failed answer pins only a caller that has no pin.
            if (keepsCookies && trail.hasAnswer() && (pin == null || !trail.hasFailed())) {
              pins.put(request.key(), node);
            }
          });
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
