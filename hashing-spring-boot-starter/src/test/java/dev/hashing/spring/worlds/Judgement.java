package dev.hashing.spring.worlds;

import dev.hashing.spring.worlds.Event.Kind;
import dev.hashing.spring.worlds.Play.Mode;
import dev.hashing.spring.worlds.Play.Result;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;

/** Plays a world in all three ways, and holds it to the promises. */
final class Judgement {
  /** Ejection may add this many failures, and this fraction of the requests. */
  private static final int HARM = 10;

  private static final double HARM_FRACTION = 0.01;

  /** Each sickness of each node may cost this many failures more. */
  private static final int TO_FIND_A_NODE = 30;

  /** A key is locked out if it fails more often in a row, each time after the last was known. */
  private static final int LOCKED_OUT = 30;

  /** How long a call with no time limit waits before it shows a hang. */
  private static final long SILENCE = 3000;

  /** The others have room if this fraction of their capacity would carry every request. */
  private static final double ROOM = 0.8;

  /** Nodes have few keys if they have under this many each, or a few take most requests. */
  private static final int FEW_KEYS = 20;

  private final World world;
  private final Set<Promise> applied = EnumSet.noneOf(Promise.class);

  /** The promises that were broken, each with how. */
  private final Map<Promise, String> broken = new EnumMap<>(Promise.class);

  private final Play roundRobin;
  private final Play off;
  private final Play hashing;

  Judgement(World world) {
    this.world = world;
    List<Request> requests = Request.allOf(world);
    roundRobin = new Play(world, Mode.ROUND_ROBIN).run(requests);
    off = new Play(world, Mode.EJECTION_OFF).run(requests);
    hashing = new Play(world, Mode.HASHING).run(requests);
    noHarm();
    sickNodesGo();
    healthyNodesStay();
    allReturns();
    requestsAndPinsGoWhereTheyShould();
  }

  private void check(Promise promise, boolean holds, String how) {
    applied.add(promise);
    if (!holds) {
      broken.put(promise, how);
    }
  }

  private void noHarm() {
    long with = hashing.failed();
    long without = off.failed();
    int all = off.results.size();
    check(
        Promise.NO_HARM,
        with <= without + HARM + HARM_FRACTION * all,
        "%d of %d failed, against %d with ejection off".formatted(with, all, without));
  }

  private boolean isOutage(Event event) {
    return event.nodes() == Integer.MAX_VALUE;
  }

  /** Returns whether an event makes some nodes worse than the others, by any sign or none. */
  private boolean isSickness(Event event) {
    return !event.addsAKey() && !event.addsNodes() && event.kind() != Kind.QUICK_404;
  }

  /** Returns whether a sickness shows one of the signs that the manual lists. */
  private boolean showsASign(Event event) {
    return switch (event.kind()) {
      case CRASH, RESTART, HANG -> true;
      case ERROR_500, ERROR_503 ->
          event.amount() == 1
              || (event.amount() >= 20 * world.errors && 4 * event.nodes() <= world.inUse());
      case SLOWNESS -> world.has("ejection.slow-factor") && 2 * event.nodes() <= world.inUse();
      default -> false;
    };
  }

  private void sickNodesGo() {
    List<Event> sick =
        world.events.stream().filter(event -> isSickness(event) && !isOutage(event)).toList();
    if (sick.isEmpty() || !othersHaveRoom(sick) || sick.stream().noneMatch(this::showsASign)) {
      return;
    }
    long with = hashing.results.stream().filter(this::isAvoidable).count();
    long without = roundRobin.results.stream().filter(this::isAvoidable).count();
    int cases = sick.stream().filter(this::showsASign).mapToInt(Event::nodes).sum();
    check(
        Promise.SICK_NODES_GO,
        with <= without / 2 + (long) TO_FIND_A_NODE * cases,
        "sick nodes failed %d, against %d under round robin".formatted(with, without));
    int run = longestRunOfOneKey();
    check(
        Promise.SICK_NODES_GO, run <= LOCKED_OUT, "a key failed %d times in a row".formatted(run));
  }

  /** Returns whether the settings let all the sick nodes go, and the rest can take their keys. */
  private boolean othersHaveRoom(List<Event> sick) {
    int[] well =
        IntStream.range(0, world.nodes)
            .filter(node -> sick.stream().noneMatch(event -> event.hits(node)))
            .toArray();
    int out = world.nodes - well.length;
    int percent = world.has("ejection.max-percent") ? 30 : 50;
    boolean allowed =
        out <= Math.max(Math.max(1, world.preferred), world.nodes * percent / 100)
            && (out < 3 || !world.has("max-nodes-per-key"));
    boolean zoneIsLeft = well.length > 0 && well[0] < world.inUse();
    double capacity =
        IntStream.of(well)
            .filter(node -> !zoneIsLeft || node < world.inUse())
            .mapToDouble(node -> world.capacity * world.weight(node))
            .sum();
    double added = world.events.stream().filter(Event::addsAKey).mapToDouble(Event::amount).sum();
    return allowed && world.rate * (1 + added) <= ROOM * capacity && !isCrowded(off);
  }

  private static boolean isCrowded(Play play) {
    return play.results.stream().anyMatch(result -> result.answer().crowded());
  }

  /** Returns whether a sick node failed a request that was sent after the sign could be seen. */
  private boolean isAvoidable(Result result) {
    Event event = result.answer().sickness();
    if (!result.failed() || event == null || isOutage(event) || !showsASign(event)) {
      return false;
    }
    int key = result.request().key();
    if (key < 0 && world.events.get(-1 - key).kind() != Kind.HOT_KEY) {
      return false; // a bad key would have failed on a healthy node too
    }
    long at = result.request().at();
    long unseen =
        switch (event.kind()) {
          case HANG -> Math.min(world.limit, Math.max(SILENCE, (long) (2 * world.latency)));
          case SLOWNESS -> (long) Math.max(50, 5 * world.latency);
          default -> (long) world.latency;
        };
    // Once for the first failure to show, and once for one that follows a peer's good answer.
    long from = event.from();
    for (Event other : world.events) {
      boolean hides = other.kind() == Kind.PAUSE || isOutage(other);
      if (hides && other.hits(result.node()) && at >= other.from()) {
        from = Math.max(from, other.until());
      }
    }
    return at >= from + 2 * unseen;
  }

  private int longestRunOfOneKey() {
    record Run(int length, long knownAt) {}
    Map<Integer, Run> runs = new HashMap<>();
    int longest = 0;
    for (Result result : hashing.results) {
      Request request = result.request();
      if (!result.failed()) {
        runs.remove(request.key());
      } else if (isAvoidable(result)) {
        Run run = runs.getOrDefault(request.key(), new Run(0, 0));
        if (request.at() >= run.knownAt()) {
          runs.put(request.key(), new Run(run.length() + 1, request.at() + result.millis()));
          longest = Math.max(longest, run.length() + 1);
        }
      }
    }
    return longest;
  }

  /** An outage of all the nodes is no fault of any, unless they cannot be reached. */
  private void healthyNodesStay() {
    boolean anySick =
        world.events.stream()
            .anyMatch(
                event ->
                    event.kind() == Kind.ROLLING_DEPLOY
                        || (isSickness(event) && (!isOutage(event) || event.kind() == Kind.CRASH)));
    if (!anySick && !isCrowded(off)) {
      List<Integer> ejected = hashing.ejected();
      check(
          Promise.HEALTHY_NODES_STAY,
          ejected.isEmpty(),
          "nodes %s were ejected".formatted(ejected));
    }
  }

  /**
   * Waits as long as the world lasted and a minute, and then asks for some keys twice. A new
   * caller's home is its key's owner. A pinned one's is the node that answered it last.
   */
  private void allReturns() {
    long at = Math.max(hashing.lastEnd(), world.millis) + Math.min(world.millis, 300_000) + 60_000;
    int keys = Math.min(world.keys, 50 + 2 * world.nodes);
    int away = 0;
    for (int i = 0; i < 2 * keys; i++) {
      Result result = hashing.sendUnpinned(Request.plain(at, i % keys, 1));
      away += i >= keys && result.node() != hashing.balancer.home(i % keys) ? 1 : 0;
      at += result.millis() + 100;
    }
    int[] last = new int[keys];
    for (int i = 0; world.has("pin.") && i < 2 * keys; i++) {
      Result result = hashing.send(Request.plain(at, i % keys, 1));
      away += i >= keys && result.node() != last[i % keys] ? 1 : 0;
      last[i % keys] = result.node();
      at += result.millis() + 100;
    }
    hashing.time.advanceTo(at);
    int inFlight = hashing.balancer.health.inFlight();
    check(
        Promise.ALL_RETURNS,
        away == 0 && inFlight == 0,
        "%d of %d keys are away, and %d calls in flight".formatted(away, keys, inFlight));
  }

  /** These promises have no allowance, and hold with ejection off as well. */
  private void requestsAndPinsGoWhereTheyShould() {
    for (Play play : List.of(off, hashing)) {
      check(Promise.SENT_ONCE, play.resent == 0, play.resent + " requests would be sent again");
      if (play.refused > 0) {
        check(
            Promise.REFUSED_GO_ON,
            play.misdirected == 0,
            "%d of %d refused requests went wrong".formatted(play.misdirected, play.refused));
      }
      if (world.has("pin.")) {
        check(Promise.PINS_HOLD, play.strayed == 0, play.strayed + " attempts left their pin");
      }
    }
  }

  Report report() {
    Map<Promise, Limit> limits = new EnumMap<>(Promise.class);
    if (world.has("pin.") && (world.preferred > 0 || hasFewBusyKeys())) {
      limits.put(Promise.SICK_NODES_GO, Limit.PINS);
    }
    if (faultsOverlap()) {
      limits.put(Promise.NO_HARM, Limit.TWO_FAULTS);
      limits.put(Promise.SICK_NODES_GO, Limit.TWO_FAULTS);
    }
    if (isCrowded(off) || isCrowded(hashing)) {
      limits.put(Promise.NO_HARM, Limit.NO_ROOM);
    }
    if (world.preferred > 0 && world.events.stream().anyMatch(this::isOutage)) {
      limits.put(Promise.HEALTHY_NODES_STAY, Limit.UNSEEN_OUTAGE);
    }
    if (faultsOverlap() && world.events.stream().anyMatch(it -> it.kind() == Kind.QUICK_404)) {
      limits.put(Promise.HEALTHY_NODES_STAY, Limit.TWO_FAULTS); // the 404s hide an outage
    }
    if (hasFewKeys()) {
      limits.put(Promise.SICK_NODES_GO, Limit.FEW_KEYS);
    }
    limits.keySet().retainAll(broken.keySet());
    return new Report(
        world, applied, broken, limits, roundRobin.failed(), off.failed(), hashing.failed());
  }

  /** A node is out for a while after its fault, so faults that close overlap too. */
  private boolean faultsOverlap() {
    List<Event> faults =
        world.events.stream()
            .filter(event -> !event.addsAKey() && !event.addsNodes())
            .sorted(Comparator.comparingLong(Event::from))
            .toList();
    return IntStream.range(1, faults.size())
        .anyMatch(i -> faults.get(i).from() < faults.get(i - 1).until() + 5000);
  }

  private boolean hasFewBusyKeys() {
    return world.skewed || world.keys < FEW_KEYS * world.inUse();
  }

  private boolean hasFewKeys() {
    List<Event> sick = world.events.stream().filter(it -> isSickness(it) && !isOutage(it)).toList();
    boolean hard =
        sick.stream().mapToInt(Event::nodes).sum() >= 3
            || sick.stream().anyMatch(it -> it.amount() < 1 || it.kind() == Kind.SLOWNESS);
    return hard && hasFewBusyKeys();
  }
}
