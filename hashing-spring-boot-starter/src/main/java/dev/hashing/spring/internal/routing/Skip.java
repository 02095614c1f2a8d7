package dev.hashing.spring.internal.routing;

/** A reason to pass over a node. When all are skipped, the one latest in this list is overruled. */
enum Skip {
  /** The supplier did not offer it to this request. Never overruled. */
  FILTERED,
  /** An earlier attempt of this request went there. */
  TRIED,
  EJECTED,
  /** This key keeps failing there, and another node is asked whose fault that is. */
  SECOND_OPINION,
  /** It is at its load bound. */
  OVERLOADED,
  /** It lacks the metadata that {@code prefer} asks for. */
  NOT_PREFERRED,
  /** It is warming up, and this key's turn has not come. */
  WARMING
}
