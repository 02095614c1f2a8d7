package dev.hashing.benchmarks;

/** A built placement of any library. */
interface Locator {

  /** Returns the library's own object for the key's node. */
  Object locate(String key);

  /** Returns the id of the key's node. */
  default String owner(String key) {
    return locate(key).toString();
  }
}
