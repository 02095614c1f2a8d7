package dev.hashing.spring.worlds;

import java.util.Map;
import java.util.Set;

/**
 * What came of one world.
 *
 * @param broken the promises that were broken, each with how
 * @param limits those of them that a documented limit covers
 * @param roundRobin the requests that failed under round robin; the next two are likewise
 */
record Report(
    World world,
    Set<Promise> applied,
    Map<Promise, String> broken,
    Map<Promise, Limit> limits,
    long roundRobin,
    long off,
    long hashing) {

  boolean breaksBeyondTheLimits() {
    return broken.size() > limits.size();
  }

  @Override
  public String toString() {
    return "\n" + world + "  " + broken.values();
  }
}
