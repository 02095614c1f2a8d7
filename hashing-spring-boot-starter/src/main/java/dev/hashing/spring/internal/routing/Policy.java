package dev.hashing.spring.internal.routing;

import dev.hashing.Node;

/** One reason to skip nodes. A policy knows nothing of the strategy, and asking changes nothing. */
@FunctionalInterface
interface Policy {
  boolean skips(Node node, Pick pick);
}
