package dev.hashing.spring.internal.routing;

import dev.hashing.spring.internal.config.Names;

/** A reason to pass over a node. When all are skipped, the one latest in this list is overruled. */
enum Skip {
  /** The supplier did not offer it to this request. Never overruled. */
  FILTERED,
  /** An earlier attempt of this request went there. */
  TRIED,
  /** It accepts no connection. */
  UNREACHABLE,
  /** It is an outlier. */
  EJECTED,
  /** This key keeps failing there, or its whole zone does, so another node is asked. */
  SECOND_OPINION,
  /** It is at its load bound. */
  OVERLOADED,
  /** It lacks the metadata that {@code prefer} asks for. */
  NOT_PREFERRED,
  /** It is warming up, and this key's turn has not come. */
  WARMING;

  /** Returns the name that the endpoint shows. */
  String label() {
    return Names.of(this == UNREACHABLE ? EJECTED : this);
  }
}
