package dev.hashing.spring.internal.health;

/** What one call says of its node. */
enum Verdict {
  GOOD,
  UNREACHABLE,
  FAILING,
  SLOW,
  NONE
}
