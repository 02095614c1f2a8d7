package dev.hashing.spring.internal.membership;

import dev.hashing.Node;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * All that routing takes from an instance. Other metadata may change without moving a key.
 *
 * @param address {@code host:port}
 * @param preferred whether it has the metadata that {@code prefer} asks for
 * @param incarnation what tells its process from the next at that address, such as a pod's UID
 */
public record Member(
    Node node,
    String address,
    boolean secure,
    WeightSource weightSource,
    boolean preferred,
    @Nullable String incarnation) {

  private static final String NO_PORT = ":-1";

  /** Where a weight came from. */
  public enum WeightSource {
    CONFIGURATION,
    REGISTRY,
    DEFAULT
  }

  boolean isSameProcessAs(Member other) {
    return address.equals(other.address) && Objects.equals(incarnation, other.incarnation);
  }

  public String id() {
    return node.id();
  }

  /** Returns where the node is, without anything else that its instance's URI may hold. */
  public String uri() {
    return (secure ? "https://" : "http://") + address.replace(NO_PORT, "");
  }

  /**
   * Returns the names that people may write for a node. An instance with no port has an id that
   * ends in {@code :-1}, which must stay, or its keys would move. Its default port names it too.
   */
  static List<String> names(String id, boolean secure) {
    return id.endsWith(NO_PORT)
        ? List.of(id, id.replace(NO_PORT, secure ? ":443" : ":80"))
        : List.of(id);
  }
}
