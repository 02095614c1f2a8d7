package dev.hashing.spring.internal.routing;

import dev.hashing.Node;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Where a request goes.
 *
 * @param skipped the ids before the node in the preference order, and why each was passed over
 * @param overruled the reason against the node itself, if every node had one
 */
record Route(Node node, Map<String, Skip> skipped, @Nullable Skip overruled) {}
