package dev.hashing.spring.worlds;

import dev.hashing.spring.worlds.Event.Kind;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** The nodes of a world in one play: which are listed, how busy they are, and what they answer. */
final class Fleet {
  static final int REFUSED = 0;
  static final int RESET = -1;

  /**
   * What a node does with a request.
   *
   * @param status the answer's, or {@link #REFUSED} or {@link #RESET}
   * @param sickness the event that spoils the answer, or null
   * @param crowded whether the node's load shows in the answer
   */
  record Answer(int status, long millis, Event sickness, boolean crowded) {}

  private final World world;
  private final long[] joinsAt;
  private final long[] stopsAt;
  private final boolean[] preferred;
  private final double[] busyUntil;
  private final long[] second;
  private final int[] servedInSecond;

  Fleet(World world) {
    this.world = world;
    int all = world.allNodes();
    joinsAt = new long[all];
    stopsAt = new long[all];
    preferred = new boolean[all];
    busyUntil = new double[all];
    second = new long[all];
    servedInSecond = new int[all];
    Arrays.fill(stopsAt, World.NO_LIMIT);
    Arrays.fill(preferred, 0, world.preferred, true);
    for (Event event : world.events) {
      for (int place = 0; event.addsNodes() && place < event.nodes(); place++) {
        joinsAt[event.firstNode() + place] = event.turnOf(place);
        preferred[event.firstNode() + place] = preferred[place % world.nodes];
        if (event.kind() == Kind.ROLLING_DEPLOY) {
          stopsAt[place] = event.turnOf(place);
        }
      }
    }
  }

  /** Returns the times at which discovery's list changes. */
  long[] changes() {
    return LongStream.concat(
            Arrays.stream(joinsAt), Arrays.stream(stopsAt).map(at -> at + Event.DISCOVERY_LAG))
        .filter(at -> at > 0 && at < World.NO_LIMIT)
        .distinct()
        .toArray();
  }

  List<Integer> listed(long now) {
    return IntStream.range(0, joinsAt.length).filter(node -> isListed(node, now)).boxed().toList();
  }

  boolean isListed(int node, long now) {
    return now >= joinsAt[node] && now < stopsAt[node] + Event.DISCOVERY_LAG;
  }

  boolean isPreferred(int node) {
    return preferred[node];
  }

  boolean accepts(int node, long now) {
    return now < stopsAt[node]
        && world.events.stream().noneMatch(it -> refuses(it) && it.isOn(now) && it.hits(node));
  }

  private static boolean refuses(Event event) {
    return event.kind() == Kind.CRASH || event.kind() == Kind.RESTART;
  }

  Answer answer(int node, Request request) {
    long now = request.at();
    if (now >= stopsAt[node]) {
      return new Answer(REFUSED, 1, null, false);
    }
    long latency = request.latency();
    int status = request.doomed() ? 503 : 200;
    Event sickness = null;
    for (Event event : world.events) {
      if (!event.hits(node)) {
        continue;
      }
      if (event.kind() == Kind.RESTART && event.isOn(now - (event.until() - event.from()))) {
        latency *= 2;
      }
      if (!event.isOn(now) || request.luck() >= event.amount()) {
        continue;
      }
      switch (event.kind()) {
        case CRASH, RESTART -> {
          return new Answer(REFUSED, 1, event, false);
        }
        case HANG -> {
          return new Answer(RESET, event.until() - now, event, false);
        }
        case QUICK_404 -> {
          status = 404;
          latency = 2;
          sickness = null;
        }
        case ERROR_500, ERROR_503 -> {
          status = event.kind() == Kind.ERROR_500 ? 500 : 503;
          sickness = event;
        }
        case SLOWNESS, PAUSE -> {
          latency =
              event.kind() == Kind.PAUSE
                  ? latency + event.until() - now
                  : Math.max(200, 20 * latency);
          sickness = sickness == null ? event : sickness;
        }
        default -> {}
      }
    }
    long wait = waitAt(node, now);
    if (wait < 0) {
      return new Answer(503, 1, null, true);
    }
    Kind ofKey = request.key() < 0 ? world.events.get(-1 - request.key()).kind() : Kind.HOT_KEY;
    if (ofKey != Kind.HOT_KEY) {
      return new Answer(ofKey == Kind.BAD_KEY_500 ? 500 : 503, wait + latency, null, false);
    }
    return new Answer(status, wait + latency, sickness, wait > Math.max(40, world.latency));
  }

  /** Returns the wait in the queue, or -1 if it is full. A node also works for callers who left. */
  private long waitAt(int node, long now) {
    double capacity = world.capacity * world.weight(node);
    if (world.quota) {
      servedInSecond[node] = second[node] == now / 1000 ? servedInSecond[node] + 1 : 1;
      second[node] = now / 1000;
      return servedInSecond[node] > capacity ? -1 : 0;
    }
    double wait = Math.max(0, busyUntil[node] - now);
    if (wait * capacity / 1000 > world.queue) {
      return -1;
    }
    busyUntil[node] = now + wait + 1000 / capacity;
    return (long) wait;
  }
}
