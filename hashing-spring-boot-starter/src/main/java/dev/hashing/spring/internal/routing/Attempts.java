package dev.hashing.spring.internal.routing;

import dev.hashing.Node;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The key of one request and the nodes that it has been sent to. Attempts never overlap. */
public final class Attempts {

  private final List<String> tried = new ArrayList<>(2);
  private byte @Nullable [] key;
  private boolean onlyLastKnown;

  /** Returns attempts of which only the last is known, as Spring's retry context has it. */
  public static Attempts endingAt(String id) {
    Attempts attempts = new Attempts();
    attempts.tried.add(id);
    attempts.onlyLastKnown = true;
    return attempts;
  }

  /** Returns the key of the first attempt, if there was one and it had a key. */
  public synchronized byte @Nullable [] key() {
    return key;
  }

  /** Returns whether there has been an attempt, which makes the next a retry. */
  public synchronized boolean any() {
    return !tried.isEmpty();
  }

  synchronized @Nullable String last() {
    return tried.isEmpty() ? null : tried.get(tried.size() - 1);
  }

  synchronized boolean includes(String id) {
    return tried.contains(id);
  }

  synchronized void add(String id, byte @Nullable [] requestKey) {
    tried.remove(id);
    tried.add(id);
    key = requestKey;
  }

  /** If only the last attempt is known, takes every node before it in the order as tried too. */
  synchronized void fillIn(Supplier<Iterator<Node>> order) {
    if (onlyLastKnown) {
      onlyLastKnown = false;
      String last = tried.get(0);
      List<String> before = new ArrayList<>();
      for (Iterator<Node> nodes = order.get(); nodes.hasNext(); ) {
        String id = nodes.next().id();
        if (id.equals(last)) {
          tried.addAll(0, before);
          return;
        }
        before.add(id);
      }
    }
  }

  /** Forgets all but the last, once every node has been tried. */
  synchronized void startOver() {
    tried.subList(0, Math.max(0, tried.size() - 1)).clear();
  }
}
