package dev.hashing.spring.internal.routing;

import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;

/** The state of each node by id: of all the members, and of the last few hundred to leave. */
final class NodeStates {

  private static final int MOST_ABSENT = 256;

  private final Consumer<NodeState> onEarlySight;
  private volatile Map<String, NodeState> members = Map.of();
  private final Map<String, NodeState> absent = new LinkedHashMap<>();

  /** Takes what to do with a node that a request's list shows before the membership does. */
  NodeStates(Consumer<NodeState> onEarlySight) {
    this.onEarlySight = onEarlySight;
  }

  NodeState of(String id) {
    NodeState state = members.get(id);
    return state != null ? state : ofAbsent(id);
  }

  private synchronized NodeState ofAbsent(String id) {
    NodeState state = members.get(id);
    if (state == null) {
      state =
          absent.computeIfAbsent(
              id,
              unused -> {
                NodeState early = new NodeState();
                onEarlySight.accept(early);
                return early;
              });
      trim();
    }
    return state;
  }

  synchronized void update(Set<String> ids) {
    absent.putAll(members);
    Map<String, NodeState> next = new HashMap<>();
    for (String id : ids) {
      next.put(id, Objects.requireNonNullElseGet(absent.remove(id), NodeState::new));
    }
    members = next;
    trim();
  }

  private void trim() {
    for (Iterator<String> oldest = absent.keySet().iterator();
        absent.size() > MOST_ABSENT;
        oldest.remove()) {
      oldest.next();
    }
  }
}
