package dev.hashing.spring.internal.membership;

import dev.hashing.Node;
import dev.hashing.Placement;
import dev.hashing.Strategy;
import dev.hashing.spring.PlacementChangedEvent.Move;
import dev.hashing.spring.internal.key.TextKeys;
import java.lang.ref.Reference;
import java.lang.ref.SoftReference;
import java.lang.ref.WeakReference;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Tells how one change of membership moved a key.
 *
 * <p>An application may keep its events, and a ring or table can take megabytes. So the placements
 * are held weakly, and one that has gone is built again from its strategy and nodes.
 */
final class KeyMoves implements Function<String, Optional<Move>> {
  private final Owners before;
  private final Owners after;

  KeyMoves(Membership before, Membership after) {
    this.before = new Owners(before);
    this.after = new Owners(after);
  }

  @Override
  public Optional<Move> apply(String key) {
    String from = before.of(key);
    String to = after.of(key);
    return Objects.equals(from, to) ? Optional.empty() : Optional.of(new Move(from, to));
  }

  /** One side of the change. It reads a key by its own settings, which may be what has changed. */
  private static final class Owners {
    private final TextKeys keys;
    private final Strategy strategy;
    private final List<Node> nodes;
    private final boolean hasOwners;
    private Reference<Placement> held;

    Owners(Membership membership) {
      this.keys = new TextKeys(membership.settings());
      this.strategy = membership.placement().strategy();
      this.nodes = membership.placement().nodes();
      this.hasOwners = !membership.weighted().isEmpty();
      this.held = new WeakReference<>(membership.placement());
    }

    @Nullable String of(String key) {
      return hasOwners ? placement().owner(keys.bytes(key)).id() : null;
    }

    private synchronized Placement placement() {
      Placement placement = held.get();
      if (placement == null) {
        placement = strategy.place(nodes);
        held = new SoftReference<>(placement); // whoever asks so late will ask about more keys
      }
      return placement;
    }
  }
}
