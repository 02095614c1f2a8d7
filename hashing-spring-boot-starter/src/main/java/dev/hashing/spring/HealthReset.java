package dev.hashing.spring;

/**
 * A bean that makes the load balancer forget how nodes have behaved. It is for tests that share an
 * application context, where a node that one test made fail would stay ejected in the next.
 */
@FunctionalInterface
public interface HealthReset {

  /**
   * Forgets, for every hashed service, which nodes are ejected, which keys have moved after
   * failures, and the evidence for both. Nodes, weights, warm-up and counters stay as they are.
   */
  void reset();
}
