package dev.hashing.spring.internal.actuate;

import dev.hashing.Node;
import dev.hashing.Placement;
import dev.hashing.spring.internal.membership.Offer;
import dev.hashing.spring.internal.routing.Router;
import dev.hashing.spring.internal.service.HashedService;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The {@code key} and {@code count} of a call. */
record LookupQuery(String key, int count) {

  private static final int DEFAULT_COUNT = 3;
  private static final int MOST_COUNT = 1000;
  private static final int LONGEST_KEY = 8192;

  static @Nullable LookupQuery parse(@Nullable String key, @Nullable String count) {
    if (key == null) {
      if (count != null) {
        throw new BadParameterException("count needs a key to look up");
      }
      return null;
    }
    if (key.isBlank()) {
      throw new BadParameterException("key is empty; a request with no key has no owner");
    }
    if (key.length() > LONGEST_KEY) {
      throw new BadParameterException("key is longer than " + LONGEST_KEY + " characters");
    }
    int wanted =
        count == null
            ? DEFAULT_COUNT
            : count.strip().matches("[0-9]{1,9}") ? Integer.parseInt(count.strip()) : 0;
    if (wanted < 1 || wanted > MOST_COUNT) {
      throw new BadParameterException("count must be a whole number from 1 to " + MOST_COUNT);
    }
    return new LookupQuery(key, wanted);
  }

  /** Takes the whole offer, and the one that requests get, which is wider if that is drained. */
  Descriptors.Lookup answer(HashedService service, Offer whole, Offer routed) {
    if (routed.isEmpty() || routed.isDrained()) {
      return new Descriptors.Lookup(null, List.of(), null, List.of());
    }
    byte[] bytes = service.keys().bytes(key);
    Placement placement = (whole.isDrained() ? routed : whole).membership().placement();
    List<String> preference = placement.owners(bytes, count).stream().map(Node::id).toList();
    Router.Explanation route = service.router().explain(routed, bytes);
    List<Descriptors.Skipped> skipped =
        route.skipped().entrySet().stream()
            .map(skip -> new Descriptors.Skipped(skip.getKey(), skip.getValue()))
            .toList();
    return new Descriptors.Lookup(preference.get(0), preference, route.node(), skipped);
  }
}
