package dev.hashing.spring.internal.membership;

import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiConsumer;
import java.util.function.Function;

/**
 * Keeps something for each node, so that it outlives changes to the membership. Of the nodes that
 * are no members only the latest are kept. Reading takes no lock.
 */
public final class PerNode<T> {
  private static final int MOST_DEPARTED = 256;
  private static final int MOST_STRANGERS = 4096;

  private final Function<String, T> factory;
  private final Map<String, T> values = new ConcurrentHashMap<>();
  private final Set<String> departed = new LinkedHashSet<>();

  /** Nodes that requests reach, though they are no members: of another zone or API version. */
  private final Set<String> strangers = new LinkedHashSet<>();

  private Set<String> members = Set.of();

  /** Takes what makes the value for a node id. */
  public PerNode(Function<String, T> factory) {
    this.factory = factory;
  }

  public T of(String id) {
    T value = values.get(id);
    return value != null ? value : create(id);
  }

  /** Returns whether the node has a value that has not been forgotten. */
  public boolean has(String id) {
    return values.containsKey(id);
  }

  private synchronized T create(String id) {
    T value = values.computeIfAbsent(id, factory);
    if (!members.contains(id)) {
      strangers.add(id);
      forgetOldest(strangers, MOST_STRANGERS);
    }
    return value;
  }

  /** Takes a new membership. */
  public synchronized void follow(Membership membership) {
    departed.addAll(members);
    members = membership.ids();
    members.forEach(departed::remove);
    members.forEach(strangers::remove);
    forgetOldest(departed, MOST_DEPARTED);
  }

  public void forEach(BiConsumer<String, T> action) {
    values.forEach(action);
  }

  /** Forgets every value. */
  public synchronized void clear() {
    values.clear();
  }

  private void forgetOldest(Set<String> ids, int most) {
    for (Iterator<String> oldest = ids.iterator(); ids.size() > most; oldest.remove()) {
      values.remove(oldest.next());
    }
  }
}
