package dev.hashing.spring.internal.routing;

import dev.hashing.Node;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Where a key would go now.
 *
 * @param node the node, or null if all that are on offer are drained
 * @param skipped the ids before it in the preference order, and why each was passed over
 * @param overruled the reason against the node itself, if every node had one
 */
public record Route(@Nullable Node node, Map<String, Skip> skipped, @Nullable Skip overruled) {}
