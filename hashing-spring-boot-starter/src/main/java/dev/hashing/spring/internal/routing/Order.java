package dev.hashing.spring.internal.routing;

import dev.hashing.Node;
import java.util.Iterator;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** A key's preference order with some nodes put in front. The rest is worked out only on demand. */
final class Order implements Iterator<Node> {
  private final Iterator<Node> front;
  private final Predicate<Node> isInFront;
  private final Pick pick;
  private @Nullable Iterator<Node> rest;
  private int given;

  Order(Iterator<Node> front, Predicate<Node> isInFront, Pick pick) {
    this.front = front;
    this.isInFront = isInFront;
    this.pick = pick;
  }

  @Override
  public boolean hasNext() {
    return given < pick.fleet().weighted().size();
  }

  @Override
  public Node next() {
    given++;
    if (front.hasNext()) {
      return front.next();
    }
    if (rest == null) {
      rest = pick.fleet().placement().preference(pick.key());
    }
    Node node = rest.next();
    while (isInFront.test(node)) {
      node = rest.next();
    }
    return node;
  }
}
